"""Messages name options as Python takes them. In a terminal they are spelled as the command's flags."""

import argparse
import re
from collections.abc import Iterable, Mapping

from ..verbs.declaration import Option
from .flags import flag_of
from .outcome import Outcome

_QUOTED = r"(?<!\w)'[^']*'(?!\w)" + r'|"[^"]*"'
# Text in quotes is the user's, and is passed over. So is a word within a path.
_WORD = re.compile(
    rf"{_QUOTED}|(?<![\w/\\.-])(?P<name>[a-z]\w*)(?:=(?P<value>{_QUOTED}|-?\d[\d.]*(?<!\.)|True)|(?![\w/\\:=-]|\.\w))"
)
_NO_PROSE = ("crs", "override")  # like the names of several words, these can only mean the option
# A name that is also a plain word means the option where it opens a complaint, or is all that the user is to give.
_COMPLAINT = re.compile(r" (is|has no effect|does not go)\b")
_ADVICE, _CLAUSE_END = re.compile(r"\b([Gg]ive( [\w-]+(,| or))*|see) $"), re.compile(r"$|[,.;]| (or|too)\b")
_WARNING = re.compile(r"(?m)^(  (?:warning|leak): )(.*)")


def flags_by_option(options: Iterable[Option], arguments: argparse.Namespace) -> dict[str, str]:
    """For those of the options that the command has. One with several flags goes by the first."""
    fields = {option.name: option.fields("flags")[:1] for option in options}
    return {name: flag_of(field) for name, own in fields.items() for field in own if hasattr(arguments, field.name)}


def respelled(outcome: Outcome, flags: Mapping[str, str]) -> Outcome:
    """With flags in its error, its notes and its warnings."""
    report = dict(outcome.report)
    if "error" in report:
        report["error"] = with_flags(report["error"], flags)
    report["assumed"] = [with_flags(note, flags) for note in report.get("assumed", ())]
    text = _WARNING.sub(lambda line: line[1] + with_flags(line[2], flags), outcome.text)
    return outcome._replace(report=report, text=text)


def with_flags(message: str, flags: Mapping[str, str]) -> str:
    def spelled(found: re.Match[str]) -> str:
        name, value = found["name"], found["value"]
        if name not in flags or not (value or _means_option(name, message[: found.start()], message[found.end() :])):
            return found[0]
        return flags[name] if value in (None, "True") else f"{flags[name]} {_typed(value)}"

    return _WORD.sub(spelled, message)


def _means_option(name: str, before: str, after: str) -> bool:
    if "_" in name or name in _NO_PROSE:
        return True
    return bool(_ADVICE.search(before) and _CLAUSE_END.match(after) if before else _COMPLAINT.match(after))


def _typed(value: str) -> str:
    """In quotes only if a shell needs them."""
    bare = value.strip("\"'")
    return bare if re.fullmatch(r"[\w.,:=+-]+", bare) else f'"{bare}"'
