"""A row is a line of styled text. Nothing in one is ever read as markup."""

from collections.abc import Iterable

from rich.cells import cell_len, chop_cells, set_cell_size
from rich.segment import Segment
from rich.style import Style

from pdmfile.files import plain

Row = list[Segment]
Cell = tuple[str, Style]


def fitted(text: str, width: int) -> str:
    """Text from anywhere, made safe and no wider than `width`."""
    text = plain(text[: 4 * max(0, width)])
    return text if cell_len(text) <= width else set_cell_size(text, width - 1) + "…"


def padded(text: str, width: int) -> str:
    return set_cell_size(fitted(text, width), max(0, width))


def wrapped(text: str, width: int) -> list[str]:
    """Safe lines, broken at spaces where that is possible."""
    lines: list[str] = []
    for word in plain(text).split():
        if lines and cell_len(lines[-1]) + 1 + cell_len(word) <= width:
            lines[-1] += f" {word}"
        else:
            lines += chop_cells(word, max(2, width))
    return lines


def width_of(row: Row) -> int:
    return sum(cell_len(segment.text) for segment in row)


def spread(left: Row, right: Row, width: int, style: Style) -> Row:
    return [*left, Segment(" " * max(0, width - width_of(left) - width_of(right)), style), *right]


def joined(cells: Iterable[Cell]) -> Row:
    """Cells as a row, with neighbours of one style in one segment."""
    row, run, present = [], "", None
    for sign, style in cells:
        if style is not present:
            if run:
                row.append(Segment(run, present))
            run, present = "", style
        run += sign
    return [*row, Segment(run, present)]


def clock(time_ms: float) -> str:
    minutes, seconds = divmod(int(time_ms / 1000), 60)
    return f"{minutes}:{seconds:02}"
