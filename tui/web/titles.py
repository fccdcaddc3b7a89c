"""What a piece is called on a page."""

from pathlib import Path

from pdmfile.files import plain
from pdmfile.piece import Piece
from scores import bundled


def title_of(piece: Piece) -> str:
    for ours in bundled.pieces():
        if piece.source and ours.path == Path(piece.source):
            return f"{ours.title} · {ours.composer}"
    return plain(piece.name or Path(piece.source).stem)
