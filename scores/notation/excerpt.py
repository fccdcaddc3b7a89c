"""One movement of a page that holds several."""

from pathlib import Path

from scores.files.movements import choose
from scores.notation.page import Page, Sign
from scores.notation.tempo_words import named_bpm

_LASTING = ("key", "program")  # these hold from one movement into the next


def keep_movement(page: Page, movement: int | str, path: Path) -> None:
    """Take all the other movements off the page."""
    extents = page.movements()
    named = {
        s.place[0]: s.text
        for s in reversed(page.signs)
        if s.kind == "words" and named_bpm(s.text, opening=False)
    }
    titles = [page.measures[extent.start].movement or named.get(extent.start, "") for extent in extents]
    chosen = choose(titles, movement, path)
    if len(extents) == 1:
        return
    kept, first = extents[chosen], extents[chosen].start
    page.movement = titles[chosen] or f"Movement {chosen + 1}"
    page.title = f"{page.title or path.stem}: {page.movement}"
    page.measures[first].meter = page.meters()[first]
    page.measures = page.measures[first : kept.stop]
    page.heads = [head for head in page.heads if head.place[0] in kept]
    for head in page.heads:
        head.place = (head.place[0] - first, head.place[1])
    signs: list[Sign] = []
    for sign in sorted(page.signs, key=lambda sign: sign.place[0]):
        index = sign.place[0]
        if index in kept or (index < first and sign.kind in _LASTING):
            sign.place = (index - first, sign.place[1]) if index in kept else (0, 0.0)
            signs.append(sign)
    page.signs = signs
    page.orders = {0: [index - first for index in page.orders[first]]} if first in page.orders else {}
    page.remarks = {text: max(index - first, 0) for text, index in page.remarks.items() if index < kept.stop}
