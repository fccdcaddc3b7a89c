"""The words of one line of a take, taken from the left."""

import json
import re
from collections import deque

from rules.config.tomlfile import number
from rules.errors import SettingsError

_WORD = re.compile(r'"(?:[^"\\]|\\.)*"|#.*|\S+')
_AROUND_EQUALS = re.compile(r'("(?:[^"\\]|\\.)*")|\s*=\s*')
_AMOUNT = re.compile(r"(.*\d\.?)([a-z]+)")
_COUNTS = (
    "zero",
    "one",
    "two",
    "three",
    "four",
    "five",
    "six",
    "seven",
    "eight",
    "nine",
    "ten",
    "eleven",
    "twelve",
)
_UNITS_MS = {"ms": 1, "s": 1000, "second": 1000, "seconds": 1000}
MAX_TIME_MS = 24 * 3600 * 1000.0


class Words:
    def __init__(self, line: str) -> None:
        line = _AROUND_EQUALS.sub(lambda match: match[1] or "=", line.replace("“", '"').replace("”", '"'))
        found = (word for word in _WORD.findall(line) if not word.startswith("#"))
        self._words: deque[str] = deque(
            filter(None, (word if word[0] == '"' else word.rstrip(",:;.") for word in found))
        )

    def __bool__(self) -> bool:
        return bool(self._words)

    def peek(self) -> str:
        return self._words[0].lower() if self._words else ""

    def skip(self, *choices: str) -> bool:
        """Take the next word if it is one of these."""
        found = self.peek() in choices
        if found:
            self._words.popleft()
        return found

    def text(self, what: str) -> str:
        if not self._words:
            raise SettingsError(f"{what} is missing")
        word = self._words.popleft()
        if len(word) < 2 or not word[0] == word[-1] == '"':
            return word
        try:
            return str(json.loads(word))
        except ValueError:  # a Windows path, typed as it is
            return word[1:-1]

    def amount(self, what: str) -> tuple[float, float]:
        """A length such as `1.5s` or `two bars`, as (ms, bars), of which one is 0."""
        word = self.text(what).lower()
        joined = _AMOUNT.fullmatch(word)
        word, unit = (
            (joined[1], joined[2])
            if joined
            else (word, self.text(f"the unit of {what} (s, ms or bars)").lower())
        )
        count = number(1 if word == "a" else _COUNTS.index(word) if word in _COUNTS else word, what, 0, 1e9)
        if unit in ("bar", "bars"):
            return 0.0, count
        if unit not in _UNITS_MS:
            raise SettingsError(f"{what} is in {unit!r}; use s, ms or bars")
        return count * _UNITS_MS[unit], 0.0

    def time_ms(self, what: str) -> float:
        time_ms, bars = self.amount(what)
        if bars:
            raise SettingsError(f"{what} must be in s or ms, or else `bar` and its number")
        return time_ms

    def end(self) -> None:
        if self._words:
            raise SettingsError(f"did not expect {self._words[0][:40]!r}")
