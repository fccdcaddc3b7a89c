"""The pieces that come with Agogic."""

from dataclasses import dataclass
from pathlib import Path

FOLDER = Path(__file__).parent / "pieces"


@dataclass(frozen=True)
class BundledPiece:
    title: str
    composer: str
    shows: str  # one line on what to listen for
    path: Path

    @property
    def name(self) -> str:
        """What a user types in place of a path."""
        return self.path.stem


_PIECES = (
    BundledPiece(
        "Träumerei, op. 15 no. 7",
        "Robert Schumann",
        "A singing melody over chords: phrasing and rubato",
        FOLDER / "traumerei.mus",
    ),
    BundledPiece(
        "Sonata in A, K. 331: theme",
        "Wolfgang Amadeus Mozart",
        "Slurs and staccatos in a classical theme",
        FOLDER / "mozart-k331.mus",
    ),
)


def pieces() -> tuple[BundledPiece, ...]:
    """All of them, in the order in which to offer them."""
    return _PIECES


def find(name: str) -> Path | None:
    """The file of the bundled piece of this name, in any letter case."""
    return next((piece.path for piece in _PIECES if piece.name == name.casefold()), None)
