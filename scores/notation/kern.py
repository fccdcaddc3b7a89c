"""Humdrum **kern to a page."""

import re
from pathlib import Path

from scores.errors import ScoreError
from scores.limits import MAX_NOTES, check_count
from scores.notation import library
from scores.notation.page import Page, Sign
from scores.notation.timelines import page_from
from scores.text import one_line


def read_kern(text: str, path: Path) -> Page:
    lines = [line.strip() for line in text.split("\n") if line.strip() and not line.startswith("!")]
    if not lines or "**kern" not in lines[0].split("\t"):
        raise ScoreError(f"{path}: not a Humdrum score: it does not start with a **kern spine")
    check_count(path, sum(len(line.split()) for line in lines), 4 * MAX_NOTES, "tokens")
    if "\t" not in lines[0]:
        # Partitura needs a table of two columns at least, so a lone tune gets an empty spine beside it.
        lines = [f"{line}\t{'.' if index else '**blank'}" for index, line in enumerate(lines)]
    timelines = library.load_text("load_kern", "\n".join(lines).encode("ascii", "ignore"), path)
    # Two spines that name no instruments are a keyboard's staves.
    keyboard = len(timelines) == 2 and not any(line.startswith("*I") for line in lines)
    page, _ = page_from([timelines] if keyboard else [[timeline] for timeline in timelines], path)
    for head in page.heads:
        head.id = ""  # partitura's own, not the file's
    _mark_bar_lines(page, [line.split("\t") for line in lines])
    page.title, page.composer = _record(text, "OTL"), _record(text, "COM")
    page.signs.append(Sign(kind="words", text=_record(text, "OMD")))
    return page


def _record(text: str, code: str) -> str:
    found = re.search(rf"^!!!{code}(?:@+\w+)?:(.{{0,200}})", text, re.MULTILINE)
    return one_line(found[1]) if found else ""


def _mark_bar_lines(page: Page, rows: list[list[str]]) -> None:
    """Add the repeat signs, which partitura drops."""
    index, filled = 0, False
    for row in rows:
        if row[0].startswith("="):
            index, filled = index + filled, False
            if 0 < index <= len(page.measures) and re.search(r":[|!]", row[0]):
                page.measures[index - 1].repeat_times = 2
            if index < len(page.measures) and re.search(r"[|!]:", row[0]):
                page.measures[index].repeat_start = True
        elif not row[0].startswith("*"):
            filled |= any(re.search(r"\d", token) for token in row)
