"""Lisp data, as Director Musices saves its scores and palettes. It is only ever read, never evaluated."""

import re
from collections.abc import Iterator
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from scores.limits import MAX_NESTING

_TOKEN = re.compile(
    r"""(?P<open>(?:\#[sS]?)?\()|(?P<close>\))
    |(?P<skip>\n|;[^\n]*|\#\|.*?\|\#)
    |"(?P<string>(?:[^"\\]++|\\.)*+)"
    |(?P<unclosed>"|\#\|)
    |(?P<symbol>[^\s()";'`]+)""",
    re.VERBOSE | re.DOTALL,
)
_ESCAPE = re.compile(r"\\(.)", re.DOTALL)
_NUMBER = re.compile(
    r"[-+]?(\d{1,20}/0{0,9}[1-9]\d{0,20}|(\d{1,40}(\.\d{0,40})?|\.\d{1,40})(e[-+]?\d{1,2})?)"
)
_EXPONENT_LETTERS = str.maketrans("dfsl\u2212", "eeee-")  # Lisp writes a double as 1.5d0
_DECIMAL_COMMA = re.compile(r"[-+]?\d+,\d+")
_SHOWN_CHARACTERS = 40


class LispError(ValueError):
    """The cause of a fault and its line. The reader of each format adds the file's name."""

    def __init__(self, line: int, cause: str) -> None:
        super().__init__(f"line {line}: {cause}")


class Form(NamedTuple):
    """A symbol or number (in lower case), a string, or a list. A dotted pair keeps its dot as an item."""

    line: int
    text: str = ""
    items: "tuple[Form, ...] | None" = None
    quoted: bool = False

    @property
    def symbol(self) -> str:
        """The name of a symbol; empty for a string or a list."""
        return "" if self.quoted else self.text

    @property
    def is_nil(self) -> bool:
        return self.symbol == "nil" or self.items == ()

    def __str__(self) -> str:
        """How a message shows it: short, and with no control characters."""
        if self.items is not None:
            shown = f"({' '.join(map(str, self.items[:6]))})"
        else:
            text = repr(self.text[:_SHOWN_CHARACTERS])[1:-1]
            shown = f'"{text}"' if self.quoted else text
        return shown if len(shown) < _SHOWN_CHARACTERS else shown[:_SHOWN_CHARACTERS] + "…"

    def refusal(self, what: str, expected: str) -> LispError:
        return LispError(self.line, f"{what} is {self}, but must be {expected}")

    def fraction(self, what: str, low: float, high: float) -> Fraction:
        value = _number(self.symbol)
        if value is not None and low <= float(value) <= high:
            return value
        if _DECIMAL_COMMA.fullmatch(self.symbol):
            raise self.refusal(what, "written with a decimal point, not a comma")
        raise self.refusal(what, f"a number from {low:.10g} to {high:.10g}")

    def real(self, what: str, low: float, high: float) -> float:
        return float(self.fraction(what, low, high))

    def whole(self, what: str, low: int, high: int) -> int:
        value = self.fraction(what, low, high)
        if value.denominator != 1:
            raise self.refusal(what, "a whole number")
        return int(value)


@lru_cache(maxsize=1024)  # a score spells the same few numbers over and over
def _number(symbol: str) -> Fraction | None:
    spelling = symbol.translate(_EXPONENT_LETTERS)
    return Fraction(spelling) if _NUMBER.fullmatch(spelling) else None


def forms(text: str) -> Iterator[Form]:
    """Yield the top-level forms one by one. A quote sign before a form is passed over."""
    line = 1
    open_lists: list[tuple[int, list[Form]]] = []
    for token in _TOKEN.finditer(text):
        match token.lastgroup:
            case "symbol":
                form = Form(line, token[0].lower())
            case "string":
                form = Form(line, _ESCAPE.sub(r"\1", token["string"]), quoted=True)
                line += token[0].count("\n")
            case "open":
                if len(open_lists) == MAX_NESTING:
                    raise LispError(line, f"brackets nest deeper than the limit of {MAX_NESTING}")
                open_lists.append((line, []))
                continue
            case "close":
                if not open_lists:
                    raise LispError(line, "a ) has no ( before it")
                first_line, items = open_lists.pop()
                form = Form(first_line, items=tuple(items))
            case "skip":
                line += token[0].count("\n")
                continue
            case _:
                raise LispError(line, f"a {token[0]} is never closed")
        if open_lists:
            open_lists[-1][1].append(form)
        else:
            yield form
    if open_lists:
        raise LispError(open_lists[0][0], "a ( is never closed")


def properties(items: tuple[Form, ...]) -> dict[str, Form]:
    """Read names and values in turn. As in Lisp, a name's first value counts."""
    found: dict[str, Form] = {}
    for name in items[::2]:
        if not name.symbol:
            raise LispError(name.line, f"{name} stands where a name should; is a value missing before it?")
    if len(items) % 2:
        raise LispError(items[-1].line, f"{items[-1]} has no value, or a value before it is missing")
    for name, value in zip(items[::2], items[1::2], strict=True):
        found.setdefault(name.symbol, value)
    return found
