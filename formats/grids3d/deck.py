"""The keywords of Eclipse's text files, each with its records, through INCLUDE."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...model.arrays import Floats
from .. import source as limits
from ..archives import beside
from ..source import Source
from ..text import CHUNK, shown, to_number

MAX_INCLUDES = 1000  # a field's deck has tens; a file that includes itself would never end

OF_WORDS = ("GRIDUNIT", "MAPUNITS", "GDORIENT", "INCLUDE")
EDITS = ("EQUALS", "COPY", "ADD", "MULTIPLY", "MINVALUE", "MAXVALUE")
_OF_MANY_RECORDS = (
    *EDITS,
    "FAULTS",
    "MULTFLT",
    "NNC",
    "OPERATE",
    "OPERATER",
    "MULTREGT",
    "PATHS",
    "COPYBOX",
    "ADDZCORN",
)
_OF_REGIONS = ("EQUALREG", "MULTIREG", "ADDREG", "COPYREG")
_LAST = ("END", "EDIT", "PROPS", "SOLUTION", "SCHEDULE")  # the grid's section ends at any of these

_KEYWORD = re.compile(r"(?m)^[ \t]*([A-Za-z][\w+-]*)")
_RECORD = re.compile(r"""((?:[^/'"-]++|--[^\n]*+|-|'[^'\n]*'|"[^"\n]*")*+)/[^\n]*""")
_REMARK = re.compile(r"--[^\n]*")
_WORD = re.compile(r"""'([^']*)'|"([^"]*)"|--[^\n]*|([^\s,;]+)""")
_NUMBER_NEXT = re.compile(r"(?:[\s;]++|--[^\n]*+)*+[-+.]?[\d.]")


class Record(NamedTuple):
    """What stands between a keyword, or the record before, and the next slash."""

    keyword: str
    source: Source
    start: int
    end: int

    def error(self, cause: str) -> Exception:
        return self.source.error(f"{self.keyword} {cause}", self.start)

    def words(self) -> list[str]:
        """With "" for each item that is left at its default."""
        words = []
        for found in _WORD.finditer(self.source.text, self.start, self.end):
            if repeat := re.fullmatch(r"([0-9]{1,2})\*(.*)", found[3] or ""):
                words += [repeat[2]] * int(repeat[1])
            elif found.lastindex:
                words.append(found[found.lastindex].strip())
        return words

    def runs(self) -> tuple[Floats, Floats]:
        """The numbers, and how often each stands: 3*0.2 is three. A default, as in 3*, is NaN."""
        text = _REMARK.sub("", self.source.text[self.start : self.end]).replace(";", " ")
        if "," in text:  # commas part the numbers only if points mark their decimals
            text = text.replace(",", " " if "." in text or re.search(r",\s", text) else ".")
        chunks, start = [self._runs_in("")], 0
        while start < len(text):
            stop = text.find("\n", start + CHUNK) + 1 or len(text)
            chunks.append(self._runs_in(text[start:stop]))
            start = stop
        values, counts = map(np.concatenate, zip(*chunks, strict=True))
        return values, counts

    def _runs_in(self, text: str) -> tuple[Floats, Floats]:
        words = text.split()
        counts = np.ones(len(words))
        for k in [k for k, word in enumerate(words) if "*" in word] if "*" in text else ():
            count, _, value = words[k].partition("*")
            if not (count.isascii() and count.isdecimal()):
                raise self._wrong(words[k])
            counts[k], words[k] = float(count), value or "nan"
        try:
            if "_" not in text:
                return np.array(words, np.float64), counts
        except ValueError:
            pass
        values = [to_number(word) for word in words]
        if None in values:
            raise self._wrong(words[values.index(None)])
        return np.array(values, np.float64), counts

    def numbers(self, count: int) -> Floats:
        values, counts = self.runs()
        if counts.sum() != count:
            raise self.error(f"has {counts.sum():,.0f} values, but the grid needs {count:,}")
        return np.repeat(values, counts.astype(np.int64))

    def _wrong(self, word: str) -> Exception:
        at = max(self.source.text.find(word, self.start), self.start)
        return self.source.error(f"{shown(word)} in {self.keyword} is not a number. Is a slash missing?", at)


def records(source: Source) -> list[Record]:
    """Those of a file and of all that it includes. A keyword that has no data gives an empty one."""
    found, waiting, included, size = [], [_own_records(source)], 0, len(source.data)
    while waiting:
        record = next(waiting[-1], None)
        if record is None:
            waiting.pop()
        elif record.keyword in _LAST:
            break
        elif record.keyword == "INCLUDE":
            name = "".join(record.words()[:1])
            other = beside(source, name.replace("\\", "/")) if name else None
            if other is None:
                raise record.error(f"names {shown(name)}, which is missing or empty")
            included, size = included + 1, size + len(other.data)
            if included > MAX_INCLUDES or size > limits.MAX_FILE_BYTES:
                raise record.error(f"passes the limit of {MAX_INCLUDES:,} files, or {limits.MAX_FILE_BYTES:,} bytes")
            waiting.append(_own_records(other))
        else:
            found.append(record)
    return found


def _own_records(source: Source) -> Iterator[Record]:
    text, at = source.text, 0
    while found := _KEYWORD.search(text, at):
        keyword, at = found[1].upper(), found.end()
        many = keyword in (*_OF_MANY_RECORDS, *_OF_REGIONS)
        if keyword == "TITLE":
            at = text.find("\n", text.find("\n", at) + 1) + 1 or len(text)
        elif many or keyword in OF_WORDS or _has_numbers(text, at, keyword):
            while True:
                if not (body := _RECORD.match(text, at)):
                    raise source.error(f"{keyword} has no closing slash. Is the file cut short?", at)
                record, at = Record(keyword, source, *body.span(1)), body.end()
                if many and not record.words():
                    break
                yield record
                if not many:
                    break
        elif not _REMARK.sub("", text[at : text.index("\n", at)]).strip(" \t;"):
            yield Record(keyword, source, at, at)


def _has_numbers(text: str, at: int, keyword: str) -> bool:
    """They follow on the next lines; or on the keyword's own, unless that is a title, with words in it."""
    rest = _REMARK.sub("", text[at : text.index("\n", at)]).partition("/")[0]
    prose = re.search(r"[A-Za-z]{2}", rest) or (rest.strip() and not keyword.isupper())
    return not prose and bool(_NUMBER_NEXT.match(text, at))
