import math
import random
import warnings
from dataclasses import replace

import pytest

from pdmfile import PdmError, read_pdm, write_pdm
from pdmfile.piece import Chord, Meter, Phrase, Tempo, Track, Unknown
from tests.making import note, piece, random_piece

LETTERS = [*";,$\\ \t\n\r\0\"'-#1aß", "\\x{41}", "楽", "譜", "ש", "\u00a0", "\u2028", "\ufeff", "𝄞", " 2"]


def name(rng, least=0):
    return "".join(rng.choices(LETTERS, k=rng.randint(least, 6)))


@pytest.mark.parametrize("seed", range(150))
def test_write_then_read_gives_the_same_piece(tmp_path, seed):
    rng = random.Random(seed)
    base = random_piece(rng, 8)
    notes = (
        replace(
            n,
            time_ms=round(n.time_ms * 1.0037, 6),
            dsl=(*n.dsl, rng.random()),
            id=name(rng),
            voice=rng.choice((None, 0, 1)),
            melody=rng.random() < 0.5,
            ioi_ms=rng.choice((None, rng.random())),
            marks=frozenset(rng.sample(["legato", "accent", "slur-end"], rng.randint(0, 2))),
        )
        for n in base.notes
    )
    original = replace(
        base,
        name=name(rng),
        tracks=tuple(
            Track(name=name(rng), synth=name(rng), channel=3, bank_lsb=rng.choice((None, 0))) for _ in "ab"
        ),
        notes=tuple(notes),
        dsl_columns=(*base.dsl_columns, "further"),
        meters=(Meter(0.0, 7, 8),),
        tempos=(Tempo(0.0, 333.3, name(rng)),),
        phrases=(Phrase(1.5, 20.25, 6),),
        chords=(Chord(3.0, (name(rng, 1), name(rng, 1))),),
        unknown=(Unknown(9.0, "Strange", (name(rng, 1),)),),
    )
    write_pdm(original, tmp_path / "a.pdm")
    with warnings.catch_warnings(action="ignore"):
        assert read_pdm(tmp_path / "a.pdm") == original


@pytest.mark.parametrize("bad", [note(0, level_db=math.nan), note(-1), replace(note(0), dsl=(1.0,))])
def test_a_piece_that_cannot_be_written_leaves_the_old_file(tmp_path, bad):
    path = tmp_path / "a.pdm"
    path.write_text("precious")
    with pytest.raises(PdmError, match="cannot be written"):
        write_pdm(piece(bad), path)
    assert (path.read_text(), list(tmp_path.iterdir())) == ("precious", [path])


def test_a_missing_folder_is_named(tmp_path):
    with pytest.raises(PdmError, match=r"nowhere.a\.pdm: cannot be written"):
        write_pdm(piece(note(0)), tmp_path / "nowhere" / "a.pdm")
