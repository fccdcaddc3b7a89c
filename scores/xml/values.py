"""Numbers and words from XML elements, checked."""

from scores.files.text import one_line
from scores.notation.page import MAX_TEXT
from scores.xml.document import Element


class BadValue(Exception):
    """A value cannot be used. The reader adds the file's name."""

    def __init__(self, element: Element, cause: str) -> None:
        numbers = (bar.get("number") or bar.get("n", "?") for bar in element.iterancestors("measure"))
        bar = plain(next(numbers, None))
        super().__init__(f"line {element.sourceline}{f', bar {bar}' if bar else ''}: {cause}")


def number(element: Element, low: float, high: float, attribute: str | None = None) -> float:
    """Return an element's text, or one of its attributes, as a number from `low` to `high`."""
    written = (element.get(attribute) if attribute else element.text) or ""
    try:
        value = float(written)
        if low <= value <= high:
            return value
        mend = f"it must be from {low:,.10g} to {high:,.10g}"
    except ValueError:
        mend = "write a decimal point, not a comma" if "," in written else "it must be a number"
    raise BadValue(element, f"{attribute or element.tag} is {written.strip()[:30]!r}; {mend}")


def optional_number(element: Element | None, low: float, high: float, default: float = 0.0) -> float:
    written = None if element is None else element.text
    if not written or written.isspace():
        return default
    if len(written) < 10 and written.isdecimal() and low <= (value := float(written)) <= high:
        return value  # as nearly all are
    return number(element, low, high)


def child_number(parent: Element, tag: str, low: float, high: float, default: float = 0.0) -> float:
    return optional_number(parent.find(tag), low, high, default)


def children(parent: Element) -> dict[str, Element]:
    """Return an element's children by tag, which is much quicker than a search for each."""
    return {child.tag: child for child in parent}


def words(element: Element | None) -> str:
    return "" if element is None else plain(element.text)


def plain(text: str | None) -> str:
    text = (text or "")[:MAX_TEXT]
    return text if text.isalnum() else one_line(text)
