"""Choosing a reader, files as people save them, and the limits."""

import io
import random
import re
import warnings
import zipfile

import pytest

from scores.errors import ScoreError, ScoreWarning
from scores.reading import read_score
from scores.xml import document
from tests.scores.writing import direction, key, meter, musicxml, note, notes, read, timing, words

CLEAN = musicxml([meter(4, 4) + notes("C4 D4 E4 F4"), words("dolce") + note("G4", 4)], title="Träume – süß")
DOCTYPE = '<!DOCTYPE score-partwise PUBLIC "-//Recordare//DTD MusicXML 4.0 Partwise//EN" "partwise.dtd">\n'


def zipped(**members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


CONTAINER = {
    "META-INF/container.xml": '<container><rootfiles><rootfile full-path="b/s.xml"/></rootfiles></container>'
}
FORMS = {
    "bom": ("a.xml", CLEAN.encode("utf-8-sig")),
    "utf-16": ("a.xml", CLEAN.replace("UTF-8", "UTF-16").encode("utf-16")),
    "utf-16 that says utf-8": ("a.xml", CLEAN.encode("utf-16-be")),
    "utf-8 that says utf-16": ("a.xml", CLEAN.replace("UTF-8", "UTF-16").encode()),
    "windows": ("a.xml", CLEAN.replace("\n", "\r\n").encode("cp1252")),
    "declared code page": ("a.xml", CLEAN.replace("UTF-8", "macintosh").encode("mac-roman")),
    "blank lines": ("a.xml", "\n\n" + CLEAN.replace("\n", "\r\r")),
    "doctype": ("a.xml", CLEAN.replace("<score-partwise", DOCTYPE + "<score-partwise")),
    "namespace": ("a.xml", CLEAN.replace("<score-partwise", '<score-partwise xmlns="urn:music"')),
    "upper case": ("A.MUSICXML", CLEAN),
    "no suffix": ("a", CLEAN),
    "zipped": ("a.mxl", zipped(**{"other.xml": "<a/>", "b/s.xml": CLEAN}, **CONTAINER)),
    "zipped with no container": ("a.zip", zipped(**{"s.musicxml": CLEAN})),
    "unzipped .mxl": ("a.mxl", CLEAN),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_reads_like_the_clean_file(tmp_path, form):
    name, content = FORMS[form]
    score = read(tmp_path, content, name)
    assert score == read(tmp_path, CLEAN)
    assert score.title == "Träume – süß"


REPEAT = '<barline><repeat direction="backward" times="{}"/></barline>'
FAULTS = {
    "is empty": "",
    "line 7: not well-formed": CLEAN.replace("</words>", ""),
    "<html>.*neither": "<html/>",
    "no bars": "<score-partwise/>",
    "line 6, bar 1: duration is '1,5'.*decimal point": CLEAN.replace(">12</duration>", ">1,5</duration>"),
    "duration is 'NaN'": CLEAN.replace(">12</duration>", ">NaN</duration>"),
    "duration is '-1'": CLEAN.replace(">12</duration>", ">-1</duration>"),
    "tempo is 'inf'": CLEAN.replace('tempo="60"', 'tempo="inf"'),
    "divisions is '0'": CLEAN.replace(">12</divisions>", ">0</divisions>"),
    "octave is '44'": CLEAN.replace(">4</octave>", ">44</octave>"),
    "step from A to G, not 'H'": CLEAN.replace(">C<", ">H<"),
    "beats is '0'": CLEAN.replace(">4</beats>", ">0</beats>"),
    "times is '999999999'": musicxml([note("C4") + REPEAT.format(999_999_999)]),
    "limit of 100,000 bars": musicxml([note("C4") + REPEAT.format(1000)] * 101),
    "limit of 500,000 notes": musicxml([notes("C4 " * 501) + REPEAT.format(1000)]),
    "24 hours": musicxml([note("C4", 9000)], qpm=1),
    "64 levels": CLEAN.replace("<work>", "<a>" * 70 + "</a>" * 70 + "<work>"),
    "levels of nesting": CLEAN.replace("<work>", "<a>" * 9000 + "</a>" * 9000 + "<work>"),
    "damaged or locked zip": zipped(**{"s.xml": CLEAN})[:-30],
    "no MusicXML score in it": zipped(**{"read.me": "hello"}),
}


@pytest.mark.parametrize("cause", FAULTS)
def test_a_message_names_the_file_and_the_cause(tmp_path, cause):
    with pytest.raises(ScoreError, match=f"score.musicxml: .*{cause}"):
        read(tmp_path, FAULTS[cause])


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.docx", "words", "not a score"),
        ("a.pdf", "%PDF", "a PDF.*export MusicXML"),
        ("a.xml", "%PDF", "a PDF"),
        ("a.SIB", "x", "Sibelius.*Export > MusicXML"),
        ("a.dorico", "PK", "Dorico.*Export > MusicXML"),
        ("a.musx", "PK", "Finale.*Export > MusicXML"),
        ("a.mus", "ENIGMA BINARY", "Finale.*Export > MusicXML"),
    ],
)
def test_other_files_are_told_apart(tmp_path, name, content, cause):
    with pytest.raises(ScoreError, match=cause):
        read(tmp_path, content, name)


def test_a_missing_file(tmp_path):
    with pytest.raises(ScoreError, match="cannot be read"):
        read_score(tmp_path / "absent.mxl")


def test_the_unzipped_size_is_limited(tmp_path, monkeypatch):
    monkeypatch.setattr(document, "MAX_UNZIPPED_BYTES", 2**20)
    with pytest.raises(ScoreError, match="unzips to more than the limit of 1 MB"):
        read(tmp_path, zipped(**{"s.xml": CLEAN + " " * 2**20}))


def test_a_damaged_zip_raises_only_our_error(tmp_path):
    clean, refused = zipped(**{"s.xml": "<score-partwise/>"}), 0
    for position in range(len(clean)):
        with pytest.raises(ScoreError) as fault:
            read(tmp_path, clean[:position] + b"\xff" + clean[position + 1 :])
        refused += "damaged" in str(fault.value)
    assert refused


def test_entities_are_never_expanded_or_fetched(tmp_path):
    (tmp_path / "names.dtd").write_text('<!ENTITY name "fetched">')
    text = musicxml([note("C4")], title="&name; &amp; co")
    outside = f'<!DOCTYPE score-partwise SYSTEM "{(tmp_path / "names.dtd").as_uri()}">'
    assert read(tmp_path, text.replace("<score-partwise", outside + "<score-partwise")).title == "&name; & co"
    inside = '<!DOCTYPE score-partwise [<!ENTITY name "expanded">]>'
    with pytest.raises(ScoreError, match="entities"):
        read(tmp_path, text.replace("<score-partwise", inside + "<score-partwise"))


def test_a_title_holds_no_control_characters(tmp_path):
    assert read(tmp_path, musicxml([note("C4")], title="a\x1b[2J\nb\x9b")).title == "a [2J b"


def test_odd_values_raise_only_our_error(tmp_path):
    marks = '<slur type="start"/><fermata/><arpeggiate/><ornaments><tremolo>2</tremolo></ornaments>'
    wedge = direction('<wedge type="crescendo"/>') + direction('<pedal type="start"/>')
    grace = note("D4", 0, before="<grace/>", after="<type>eighth</type>")
    text = musicxml(
        [key(2) + meter(3, 4) + wedge + grace + notes("C4 +E4", marks=marks), note("r") + REPEAT.format(2)]
    )
    values = list(re.finditer(r'(?<=>)[^<\n]+(?=<)|(?<==")[^"]+|<\w+/>|<(\w+)>[^<]*</\1>', text))
    chance, refused = random.Random(3), 0
    for _ in range(400):
        changed = text
        for value in sorted(chance.sample(values, 2), key=lambda value: -value.start()):
            odd = chance.choice(["", "0", "-1", "0.001", "7", "1e9", "x", "²", "stop"])
            changed = changed[: value.start()] + odd + changed[value.end() :]
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ScoreWarning)
            try:
                assert all(n.length_ms >= 0 for n in read(tmp_path, changed).notes)
            except ScoreError:
                refused += 1
    assert 0 < refused < 400


KERN = """!!!OTL: Air
**kern\t**kern
*k[f#]\t*k[f#]
*M2/4\t*M2/4
*MM60\t*MM60
=1\t=1
2G\t4b
.\t[4dd
=2\t=2
2D\t4dd]
.\t4f#
=:|!\t=:|!
*-\t*-
"""


def test_humdrum(tmp_path):
    score = read(tmp_path, KERN.replace("\n", "\r\n").encode("utf-16"), "air.krn", repeats=False)
    assert timing(score) == [(71, 0, 1), (55, 0, 2), (74, 1, 2), (50, 2, 2), (66, 3, 1)]
    assert (score.title, score.tempos[0].quarter_ms, score.signatures) == ("Air", 1000, ((0, 1),))
    assert [bar.number for bar in read(tmp_path, KERN, "air.txt").bars] == [1, 2, 1, 2]


def test_humdrum_with_one_spine_and_a_pickup(tmp_path):
    score = read(tmp_path, "**kern\n*M2/4\n4g\n=1\n2cc\n==\n*-\n", "tune.krn")
    assert timing(score) == [(67, 0, 1), (72, 1, 2)]
    assert [bar.number for bar in score.bars] == [0, 1]


MEI = """<mei xmlns="http://www.music-encoding.org/ns/mei"><music><body><mdiv><score>
<scoreDef midi.bpm="60"><staffGrp><staffDef n="1" lines="5" clef.shape="G" clef.line="2" key.sig="1s"
 meter.count="2" meter.unit="4"/></staffGrp></scoreDef><section>
<measure n="1" right="rptend"><staff n="1"><layer n="1">
<note xml:id="a" pname="f" oct="4" dur="4" artic="stacc"/>
<note pname="g" oct="4" dur="8" tie="i"/><note pname="g" oct="4" dur="8" tie="t"/></layer></staff>
<dynam tstamp="2" staff="1">pp</dynam></measure></section></score></mdiv></body></music></mei>"""


def test_mei(tmp_path, capsys):
    score = read(tmp_path, MEI, "air.mei")
    assert timing(score) == [(66, 0, 1), (67, 1, 1), (66, 2, 1), (67, 3, 1)]
    assert [(n.id, n.marks) for n in score.notes[:2]] == [("a", {"staccato"}), ("", set())]
    assert [(d.onset_ms, d.text) for d in score.directions] == [(1000, "pp"), (3000, "pp")]
    assert not capsys.readouterr().out


def test_mei_endings_and_slurs(tmp_path):
    bar = '<measure right="{}"><staff><layer><note xml:id="{p}" pname="{p}" oct="4" dur="2"/></layer></staff>'
    first, second = bar.format("rptend", p="d"), bar.format("end", p="e")
    section = bar.format("single", p="c") + '<slur startid="#c" endid="#d"/></measure>'
    section += f'<ending n="1">{first}</measure></ending><ending n="2">{second}</measure></ending>'
    score = read(tmp_path, re.sub("(?s)<measure.*</measure>", section, MEI), "air.mei")
    assert [(n.id, "legato" in n.marks) for n in score.notes] == [("c", 1), ("d", 0), ("c", 1), ("e", 0)]


@pytest.mark.parametrize(
    ("name", "text"),
    [("a.mei", "<mei/>"), ("a.mei", MEI.replace('"f"', '"x"')), ("a.krn", "**kern\nxyz"), ("a.krn", "words")],
)
def test_a_faulty_file_is_our_error(tmp_path, name, text):
    with pytest.raises(ScoreError, match=name):
        read(tmp_path, text, name)
