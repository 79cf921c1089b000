"""Long names, cut so that they can still be told apart. Exported names often differ in one word in the middle."""

import re
from collections.abc import Collection, Sequence
from functools import lru_cache

from ..scene.names import printable

# With what follows it up to the next. A capital or a digit begins one too, and a long run of letters is several.
_WORD = re.compile(r"(?:\d{1,8}|[A-Z]{1,8}(?![a-z])|[A-Z]?[^\W\d_A-Z]{1,12}|.)[\W_]*", re.DOTALL)


@lru_cache(maxsize=8)  # each row of a list asks at each redraw
def told_apart(names: tuple[str, ...], room: int) -> dict[str, str]:
    """For each name a text of about `room` letters, with every word at which it first differs from another."""
    words = {name: _WORD.findall(name) for name in names}
    return {name: printable(name if len(name) <= room else _cut(words[name], words.values(), room)) for name in names}


def _cut(own: Sequence[str], others: Collection[Sequence[str]], room: int) -> str:
    telling = {_first_difference(own, other) for other in others if other != own} or {len(own) - 1}
    kept = set(telling)
    for index in sorted(range(len(own)), key=lambda index: min(abs(index - each - 0.25) for each in telling)):
        if {index - 1, index + 1} & kept and len(_joined(own, kept | {index})) <= room:
            kept.add(index)
    return _joined(own, kept)


def _first_difference(own: Sequence[str], other: Sequence[str]) -> int:
    different = (index for index, word in enumerate(own) if index == len(other) or word != other[index])
    return next(different, len(own) - 1)


def _joined(words: Sequence[str], kept: Collection[int]) -> str:
    return "".join(word if k in kept else "…" * (k == 0 or k - 1 in kept) for k, word in enumerate(words))
