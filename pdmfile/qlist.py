"""Pure Data's qlist syntax: words, semicolons and escapes."""

import math
import re
from collections.abc import Iterator

# Escaped characters travel as lone surrogates, which no decoded text holds, so a plain split is safe.
_HIDDEN = 0xD800
_SPECIAL = ";,$\\ "
_ESCAPE = re.compile(r"\\([;,$\\ ])")
_PLAIN_WORD = re.compile(r"[A-Za-z0-9_+.-]*")
_CODE = re.compile(r"\\x\{([0-9a-f]{1,5})\}")
_REVEAL = {_HIDDEN + ord(c): c for c in _SPECIAL}


def messages(text: str) -> Iterator[tuple[int, list[str]]]:
    """Yield the line number and the words of each message. Pass words to `text_of` to read them as text."""
    line = 1
    for message in _ESCAPE.sub(lambda match: chr(_HIDDEN + ord(match[1])), text).split(";"):
        if words := message.split():
            yield line + message.count("\n", 0, message.find(words[0])), words
        line += message.count("\n")


def text_of(words: list[str]) -> str:
    return _CODE.sub(lambda match: _character(int(match[1], 16)), " ".join(words)).translate(_REVEAL)


def _character(code: int) -> str:
    return "\ufffd" if 0xD800 <= code < 0xE000 else chr(code)


def word(text: str) -> str:
    """Return text as a single word."""
    if _PLAIN_WORD.fullmatch(text):
        return text
    return "".join(
        "\\" + c if c in _SPECIAL else c if c.isprintable() else f"\\x{{{ord(c):x}}}" for c in text
    )


def name(text: str) -> str:
    """Return text as words, with single inner spaces left bare as Director Musices has them."""
    if " " not in text:
        return word(text)
    parts = text.split(" ")
    return " ".join(map(word, parts)) if all(parts) else word(text)


def number(value: float) -> str:
    """Return the shortest spelling that reads back as the same value."""
    if not math.isfinite(value):
        raise ValueError(f"{value} is not a finite number")
    return str(int(value)) if value == int(value) else repr(float(value))
