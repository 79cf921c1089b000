"""Formulas such as "2500 * (1 - porosity)". They are parsed here into steps on arrays, and Python never sees them."""

import re
from collections.abc import Callable, Mapping
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from ...model.arrays import Floats
from ...model.errors import OptionError

MAX_NESTING = 50  # far more than anyone writes, and far less than Python's own limit on recursion
_TOKEN = re.compile(
    r"""\s*(?:(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)|(?P<word>[^\W\d]\w*)"""
    r"""|(?P<quoted>'[^']+'|"[^"]+")|(?P<sign>\*\*|[<>=!]=|\S))"""
)


def _test(compare: Callable[..., Any]) -> Callable[..., Any]:
    """1 or 0, and no value where either side has none."""
    return lambda one, other: np.where(np.isnan(one) | np.isnan(other), np.nan, compare(one, other))


# Each operator's binding, and its work. A minus before a term binds between products and powers.
_OPERATORS: dict[str, tuple[int, Callable[..., Any]]] = {
    "or": (1, _test(np.logical_or)),
    "and": (2, _test(np.logical_and)),
    "<": (3, _test(np.less)),
    "<=": (3, _test(np.less_equal)),
    ">": (3, _test(np.greater)),
    ">=": (3, _test(np.greater_equal)),
    "==": (3, _test(np.equal)),
    "!=": (3, _test(np.not_equal)),
    "+": (4, np.add),
    "-": (4, np.subtract),
    "*": (5, np.multiply),
    "/": (5, np.divide),
    "^": (7, np.power),
    "**": (7, np.power),
}
_COMPARISON, _NEGATION, _POWER = 3, 6, 7
# The number of each function's arguments, or 0 for two and more, and its work.
FUNCTIONS: dict[str, tuple[int, Callable[..., Any]]] = {
    **{name: (1, getattr(np, name)) for name in ("abs", "sqrt", "exp", "log", "log10", "floor")},
    **{name: (1, getattr(np, name)) for name in ("sin", "cos", "tan", "tanh", "radians")},
    "ln": (1, np.log),
    "min": (0, lambda *terms: reduce(np.minimum, terms)),
    "max": (0, lambda *terms: reduce(np.maximum, terms)),
    "clip": (3, np.clip),
    "where": (3, lambda case, then, otherwise: np.where(np.isnan(case), np.nan, np.where(case, then, otherwise))),
}

Step = float | str | tuple[int, Callable[..., Any]]  # a number, a name, or work on so many of the last results


class Formula(NamedTuple):
    text: str
    steps: list[Step]  # in postfix order

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys(step for step in self.steps if isinstance(step, str)))

    def __call__(self, values: Mapping[str, Any]) -> Floats:
        """What has no value, such as the root of a negative number, is NaN or infinite."""
        stack: list[Any] = []
        with np.errstate(all="ignore"):
            for step in self.steps:
                if isinstance(step, tuple):
                    stack[-step[0] :] = [step[1](*self._suited(step[1], stack[-step[0] :]))]
                else:
                    stack.append(values[step] if isinstance(step, str) else step)
        return np.asarray(stack[0], np.float64)

    def _suited(self, work: Callable[..., Any], terms: list[Any]) -> list[Any]:
        """Work goes entry by entry. On (3, 3, n) tensors that is right only where it does not depend on the axes."""
        tensor = [np.ndim(own) == 3 for own in terms]
        if not any(tensor) or work in (np.negative, np.positive):
            return terms
        if (work is np.multiply and not all(tensor)) or (work is np.divide and not tensor[1]):
            return terms
        if work in (np.add, np.subtract) or (work is FUNCTIONS["where"][1] and not tensor[0]):
            return [*terms[:-2], *(own if np.ndim(own) == 3 else np.eye(3)[..., None] * own for own in terms[-2:])]
        raise OptionError(
            f"the formula {self.text!r:.80} does more with a tensor than to scale it, add to it or choose it with "
            "'where'. Use its components, such as NAME_zz, or put the formula under 'along' and 'across'"
        )


def parse_formula(text: str) -> Formula:
    """Raises `OptionError`, with the letter at which it goes wrong."""
    parser = _Parser(text)
    parser.expression(0, 0)
    parser.expect("", "an operator")
    return Formula(text, parser.steps)


class _Parser:
    """By precedence climbing."""

    def __init__(self, text: str) -> None:
        found = [(str(own.lastgroup), own) for own in _TOKEN.finditer(text.rstrip())]
        self.tokens = [("end", "", len(text)), *((sort, own[sort], own.start(sort)) for sort, own in found[::-1])]
        self.text = text
        self.steps: list[Step] = []

    @property
    def next(self) -> str:
        return self.tokens[-1][1]

    def expression(self, binding: int, depth: int) -> None:
        """Up to the first operator that binds no more than `binding`."""
        if depth > MAX_NESTING:
            raise self.error(f"it is nested more than {MAX_NESTING} deep")
        self.term(depth + 1)
        last = 0
        while self.next in _OPERATORS and _OPERATORS[self.next][0] > binding:
            own, work = _OPERATORS[self.next]
            if own == last == _COMPARISON:
                raise self.error("join two comparisons with 'and'")
            self.tokens.pop()
            self.expression(own - (own == _POWER), depth + 1)  # powers group from the right
            self.steps.append((2, work))
            last = own

    def term(self, depth: int) -> None:
        sort, text, _ = self.tokens[-1]
        if sort in ("sign", "end") and text not in ("(", "-", "+"):
            raise self.error("a number, a name or a bracket should come")
        if sort == "word" and self.tokens[-2][1] == "(":
            return self.call(depth)
        self.tokens.pop()
        if text == "(":
            self.expression(0, depth)
            self.expect(")", "')'")
        elif sort == "sign":
            self.expression(_NEGATION, depth)
            self.steps.append((1, np.negative if text == "-" else np.positive))
        else:
            self.steps.append(float(text) if sort == "number" else text[1:-1] if sort == "quoted" else text)

    def call(self, depth: int) -> None:
        if (name := self.next) not in FUNCTIONS:
            raise self.error(f"there is no function {name!r}. There are: {', '.join(FUNCTIONS)}")
        self.tokens.pop()
        (wanted, work), count = FUNCTIONS[name], 0
        while not count or self.next == ",":
            self.tokens.pop()
            self.expression(0, depth)
            count += 1
        if count != (wanted or max(count, 2)):
            raise self.error(f"{name} takes {wanted or 'two or more'} in its brackets, not {count}")
        self.expect(")", "')'")
        self.steps.append((count, work))

    def expect(self, text: str, noun: str) -> None:
        if self.next != text:
            raise self.error(f"{noun} should come")
        self.tokens.pop()

    def error(self, cause: str) -> OptionError:
        _, text, start = self.tokens[-1]
        place = f"at {text!r:.20}, letter {start + 1}" if text else "at its end"
        return OptionError(f"the formula {self.text!r:.80} goes wrong {place}: {cause}")
