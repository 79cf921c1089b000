"""Names for formats that limit their length and take no notice of case."""

from collections.abc import Iterable


def distinct_names(names: Iterable[str], longest: int, taken: Iterable[str] = ()) -> list[str]:
    """Each is cut to `longest`. One that is then taken, in any case, ends in _2, _3 and so on."""
    seen, found = {name.lower() for name in taken}, []
    for name in names:
        stem = word = name[:longest]
        count = 1
        while word.lower() in seen:
            count += 1
            word = f"{stem[: longest - len(str(count)) - 1]}_{count}"
        seen.add(word.lower())
        found.append(word)
    return found
