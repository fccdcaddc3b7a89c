"""A link as a QR code."""

import segno

_MARGIN = 2  # modules
_HALVES = {(0, 0): " ", (1, 0): "▀", (0, 1): "▄", (1, 1): "█"}


def qr_lines(link: str) -> list[str]:
    """Two rows of modules to a line. The dark ones are the ink, so show it black on white."""
    rows = [list(row) for row in _code(link).matrix_iter(border=_MARGIN)]
    rows += [[0] * len(rows[0])] * (len(rows) % 2)
    return [
        "".join(_HALVES[pair] for pair in zip(upper, lower, strict=True))
        for upper, lower in zip(rows[::2], rows[1::2], strict=True)
    ]


def qr_svg(link: str) -> str:
    drawing = _code(link).svg_inline(omitsize=True, light="#fff")
    return drawing.replace("<svg", '<svg xmlns="http://www.w3.org/2000/svg"', 1)


def _code(link: str) -> segno.QRCode:
    return segno.make_qr(link, error="L")
