"""The pieces that come with Agogic."""

import unicodedata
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
    BundledPiece(
        "Prelude in E, BWV 854",
        "Johann Sebastian Bach",
        "Flowing counterpoint: phrase arches and harmonic charge",
        FOLDER / "bach-prelude.mus",
    ),
    BundledPiece(
        "O Haupt voll Blut und Wunden",
        "Johann Sebastian Bach",
        "Four-part chords: melody balance and melody lead",
        FOLDER / "chorale.mus",
    ),
    BundledPiece(
        "Minuet in G, K. 1",
        "Wolfgang Amadeus Mozart",
        "A dance: articulation, inégales and the emotion pad",
        FOLDER / "minuet.mus",
    ),
    BundledPiece(
        "Greensleeves",
        "Traditional English",
        "A folk tune in dotted rhythm: duration contrast and punctuation",
        FOLDER / "greensleeves.mus",
    ),
    BundledPiece(
        "Minuet in G, K. 1, as a .pdm",
        "Wolfgang Amadeus Mozart",
        "A compiled file, as an example of the format",
        FOLDER / "example.pdm",
    ),
)


def pieces() -> tuple[BundledPiece, ...]:
    """All of them, in the order in which to offer them."""
    return _PIECES


def find(name: str) -> Path | None:
    """The file of the bundled piece of this name, in any letter case, with or without accents."""
    letters = unicodedata.normalize("NFD", name.casefold())
    bare = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return next((piece.path for piece in _PIECES if piece.name == bare), None)
