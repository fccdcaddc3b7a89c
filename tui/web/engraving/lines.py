"""A line of music as the page's script reads it. Times are nominal, and lengths are in the SVG's units."""

from typing import TypedDict

NO_NOTE = -1


class BarPass(TypedDict):
    """One pass through a drawn bar. A repeat gives the same bar another."""

    number: int
    left: int
    right: int
    stops: list[tuple[float, int]]  # a time and where the cursor then is, from the bar's start to its end


class Line(TypedDict):
    svg: str  # safe to put in a page; each note in it has a `data-head`
    width: int
    height: int
    top: int  # of the first staff
    bottom: int  # of the last
    bars: list[BarPass]
    notes: list[tuple[int, int, float, float]]  # its head, its index in the piece or NO_NOTE, start and end
