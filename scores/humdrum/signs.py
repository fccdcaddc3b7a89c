"""What Humdrum says beside the notes: interpretations, dynamics, texts and reference records."""

import html
import re

from scores.files.text import one_line
from scores.humdrum.spines import Track, instrument_of
from scores.notation.page import MAX_TEXT, Sign
from scores.notation.tempo_words import MAX_QPM, MIN_QPM

_PEDALS = {"*ped": 127, "*Xped": 0}
_DYNAMIC = re.compile(r"[<>\[\]]|[a-z][a-z.]*")


class BadToken(Exception):
    """A token cannot be used. The reader adds the file and the line."""


def text_of(written: str) -> str:
    return one_line(html.unescape(written[:MAX_TEXT]).replace("\\n", " "))


def record(line: str) -> tuple[str, str]:
    """Return the code and text of a reference record such as "!!!COM: Chopin"."""
    found = re.match(r"!!!([A-Z]{3})\d?(?:@+\w+)?\s*:(.*)", line)
    return (found[1], text_of(found[2])) if found else ("", "")


def comment_signs(comment: str) -> list[Sign]:
    """Return the words or the rehearsal mark in a layout comment."""
    found = re.match(r"!!?LO:(TX|REH)(?::[^:]*)*?:t=([^:]*)", comment[: 2 * MAX_TEXT])
    if not found or ":problem" in comment:
        return []
    return [Sign(kind="words" if found[1] == "TX" else "rehearsal", text=text_of(found[2]))]


def meter_of(token: str) -> tuple[int, int] | None:
    found = re.fullmatch(r"\*M(\d+(?:\+\d+)*)/(\d+)(?:%(\d+))?", token[:100])
    if not found:
        return None
    beats, unit = sum(map(int, found[1].split("+"))) * int(found[3] or 1), int(found[2])
    beats, unit = (beats, unit) if unit else (beats * 2 ** len(found[2]), 1)
    if not (0 < beats < 1000 and unit <= 1024):
        raise BadToken(f"{token[:30]} is no meter")
    return beats, unit


def interpretation_signs(token: str, track: Track) -> list[Sign]:
    if token in _PEDALS:
        return [Sign(kind="pedal", value=_PEDALS[token])]
    if track.kind != "**kern":
        return []
    if token.startswith("*k["):
        track.sharps = max(min(token.count("#") - token.count("-"), 7), -7)
        return [Sign(kind="key", value=track.sharps)]
    if found := re.match(r"\*MM(\d{1,9}(?:[.,]\d{1,9})?)(?:-(\d{1,4}))?", token):
        qpm = (float(found[1].replace(",", ".")) + float((found[2] or found[1]).replace(",", "."))) / 2
        if qpm and not MIN_QPM <= qpm <= MAX_QPM:
            raise BadToken(f"{token[:30]}: a tempo is {MIN_QPM} to {MAX_QPM:,} quarter notes a minute")
        return [Sign(kind="tempo", value=qpm)]
    if token.startswith("*MM["):
        return [Sign(kind="words", text=text_of(token[4:].rstrip("]")))]
    if token.startswith("*I") and (instrument := instrument_of(token[2:])):
        return [Sign(kind="program", value=instrument.program)]
    if token in ("*pizz", "*arco", "*Xpizz"):
        return [Sign(kind="pizzicato", value=token == "*pizz")]
    return []


def dynamic_signs(token: str) -> list[Sign]:
    """Return the signs of a **dynam token, in which < and > open a hairpin and [ and ] close it."""
    signs = []
    for mark in _DYNAMIC.findall(token[:MAX_TEXT]):
        if mark in "<>":
            signs.append(Sign(kind="crescendo" if mark == "<" else "diminuendo", label=mark))
        elif mark in "[]":
            signs.append(Sign(kind="hairpin-end", label="<" if mark == "[" else ">"))
        else:
            signs.append(Sign(kind="words", text=mark.rstrip("y")))
    return signs


def syllable(token: str) -> str:
    """Return a syllable, which has a hyphen on each side where its word goes on, with only the last."""
    return text_of(token).lstrip("-").replace("|", "").strip("_%")
