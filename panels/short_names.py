"""Long names, cut so that they can still be told apart. Exported names often differ in one word in the middle."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from functools import lru_cache

from ..scene.names import printable

# With what follows it up to the next. A capital or a digit begins one too, and a long run of letters is several.
_WORD = re.compile(r"(?:\d{1,8}|[A-Z]{1,8}(?![a-z])|[A-Z]?[^\W\d_A-Z]{1,12}|.)[\W_]*", re.DOTALL)


@lru_cache(maxsize=16)  # each row of a list asks at each redraw
def told_apart(names: tuple[str, ...], room: int) -> dict[str, str]:
    """For each name a text of about `room` letters, with the words at which it first differs from the others.

    Where those do not fit, the first of them give way, unless two names would then read the same.
    """
    words = {name: _WORD.findall(name) for name in names}
    telling = {name: _telling(own, words.values()) for name, own in words.items()}
    whole = {name: _filled(words[name], telling[name], room) for name in names}
    brief = {name: _filled(words[name], _last(words[name], telling[name], room), room) for name in names}
    uses = Counter(text for name in words for text in {whole[name], brief[name]})
    return {name: printable(brief[name] if uses[brief[name]] == 1 else whole[name]) for name in names}


def _telling(own: Sequence[str], others: Collection[Sequence[str]]) -> list[int]:
    return sorted({_first_difference(own, other) for other in others if other != own} or {len(own) - 1})


def _last(words: Sequence[str], telling: list[int], room: int) -> list[int]:
    """As many of the last as fit, and at least one."""
    endings = (telling[first:] for first in range(len(telling)))
    return next((own for own in endings if len(_joined(words, own)) <= room), telling[-1:])


def _filled(words: Sequence[str], telling: list[int], room: int) -> str:
    """With as many neighbours as fit."""
    if len(whole := "".join(words)) <= room:
        return whole
    kept = set(telling)
    for index in sorted(range(len(words)), key=lambda index: min(abs(index - each) for each in telling)):
        if {index - 1, index + 1} & kept and len(_joined(words, kept | {index})) <= room:
            kept.add(index)
    return _joined(words, kept)


def _first_difference(own: Sequence[str], other: Sequence[str]) -> int:
    different = (index for index, word in enumerate(own) if index == len(other) or word != other[index])
    return next(different, len(own) - 1)


def _joined(words: Sequence[str], kept: Collection[int]) -> str:
    return "".join(word if k in kept else "…" * (k == 0 or k - 1 in kept) for k, word in enumerate(words))
