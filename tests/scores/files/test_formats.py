import os
import sys

import pytest

from scores.errors import ScoreError
from tests.scores.writing import musicxml, notes, read


@pytest.mark.parametrize(
    ("name", "data", "program"),
    [
        ("a.sib", b"\x0fSIBELIUS", "Sibelius"),
        ("a.mus", b"ENIGMA BINARY FILE", "Finale"),
        ("a.MUSX", b"PK", "Finale"),
        ("a.dorico", b"PK", "Dorico"),
        ("a.pdf", b"%PDF-1.7", "PDF"),
        ("a.mscz", b"PK", "MuseScore"),
    ],
)
def test_another_programs_file_is_named_with_the_way_to_export(tmp_path, monkeypatch, name, data, program):
    monkeypatch.setenv("AGOGIC_MUSESCORE", str(tmp_path / "absent"))
    with pytest.raises(ScoreError, match=f"{name}: a {program}.*MusicXML"):
        read(tmp_path, data, name)


@pytest.mark.skipif(os.name == "nt", reason="the stand-in is a script")
def test_an_installed_musescore_converts_its_own_files(tmp_path, monkeypatch):
    program = tmp_path / "mscore"
    program.write_text(
        f"#!{sys.executable}\nimport sys\ntext = open(sys.argv[3]).read()\n"
        "open(sys.argv[2], 'w').write(text) if 'score' in text else sys.exit(1)\n"
    )
    program.chmod(0o755)
    monkeypatch.setenv("AGOGIC_MUSESCORE", str(program))
    assert [n.pitch for n in read(tmp_path, musicxml([notes("C4 D4")]), "-a b.mscx").notes] == [60, 62]
    with pytest.raises(ScoreError, match=r"could not open it.*Export"):
        read(tmp_path, "rubbish", "b.mscz")
