"""Any input gives a score or our own error. AGOGIC_FUZZ_ROUNDS asks for a longer run."""

import os
import re
from random import Random

import pytest

from rules.compiling.compiler import compile_score
from scores import bundled
from scores.analysis import analyse
from scores.errors import ScoreError
from tests.scores.mei.test_mei import bar, mei, movement, notes
from tests.scores.writing import direction, key, meter, musicxml, note, press, read, smf, track, words

ROUNDS = int(os.environ.get("AGOGIC_FUZZ_ROUNDS", 150))
ODD = [
    "",
    "0",
    "-1",
    "1e999",
    "nan",
    "99999999999999999999",
    "1/0",
    "0.0001",
    "３",
    "²",
    "x",
    "128",
    "2",
    "\n",
    "\t",
]

MUSICXML = musicxml(
    [
        meter(3, 4)
        + key(2)
        + words("Adagio rit.")
        + note("C4", marks="<ornaments><trill-mark/></ornaments>"),
        note("D4", 0, before="<grace/>")
        + note("E4", marks='<slur type="start" number="1"/><glissando type="start"/><arpeggiate/>')
        + direction('<pedal type="start"/><wedge type="crescendo"/>', 'tempo="80" dacapo="yes"')
        + note("G4", 2, marks='<ornaments><tremolo>2</tremolo></ornaments><glissando type="stop"/><fermata/>')
        + '<barline><ending number="1" type="start"/><repeat direction="backward" times="2"/></barline>',
    ]
)
MEI = mei(
    movement(
        bar(
            f'<tuplet num="3" numbase="2">{notes("c4 d4", 8)}<rest dur="8"/></tuplet>'
            + notes("e4", 4, 'xml:id="a"'),
            '<trill startid="#a"/><tempo tstamp="1" mm="60" mm.unit="4" mm.dots="1"/>'
            '<hairpin form="cres" tstamp="1" tstamp2="1m+2" staff="1"/>'
            '<octave dis="8" startid="#a" endid="#a"/>',
        )
        + f'<ending n="1">{bar("<mRpt/>")}</ending>'
        + bar('<multiRest num="2"/>', more='right="rptend"'),
        'keysig="2s"',
        'trans.semi="-2"',
    )
)
KERN = (
    "**kern\t**kern\t**dynam\n*>[A,A]\t*>[A,A]\t*\n*>A\t*>A\t*>A\n*M3/4\t*M3/4\t*\n*MM90\t*k[f#]\t*\n"
    "=1\t=1\t=1\n"
    "[4C 4G\t(8.ccT\tp\n.\t16dd)\t<\n*\t*^\t*\n4C]\t6%1ee\t4gq\t.\n"
    "*\t*v\t*v\t*\n=2:|!\t=2:|!\t=2\n*-\t*-\t*-\n"
)
ABC = (
    "X:1\nT:Air\nM:6/8\nL:1/8\nQ:3/8=60\nP:A2\n%%MIDI program 41\nV:1 transpose=-2\nK:Ador\n"
    'P:A\n|:"Am7"!p!(3:2:3A>Bc '
    "{/g}~d2-d|1 [ceg]3/2 z/2 Te4:|2 Z2 |[M:3/4] ^f'6 & A6|]\nw: la-la _ *\n"
)
MIDI = smf(track((0, "ff 51 03 07 a1 20"), (0, "ff 58 04 03 02 18 08"), (0, "c0 28"), *press(0, 400, 60)))
MUS = bundled.find("greensleeves").read_text()[:900].rpartition("\n")[0]
SEEDS = {"a.musicxml": MUSICXML, "a.mei": MEI, "a.krn": KERN, "a.abc": ABC, "a.mid": MIDI, "a.mus": MUS}


def damaged(seed, random):
    if isinstance(seed, bytes):
        return bytes(random.randrange(256) if random.random() < 0.04 else byte for byte in seed)
    # In XML only what leaves it well-formed, since the rest is lxml's to refuse.
    is_xml = seed.startswith("<")
    parts = re.split(r'((?<==")[^"]*|(?<=>)[^<]+|<[\w-]+[^<>]*/>)' if is_xml else r"(\d+|\W)", seed)
    for _ in range(random.randint(1, 3)):
        at = random.randrange(5, len(parts), 2) if is_xml else random.randrange(len(parts))
        parts[at] = random.choice(ODD if random.random() < 0.6 else parts[1::2])
    return "".join(parts)


@pytest.mark.filterwarnings("ignore::scores.errors.ScoreWarning")
@pytest.mark.parametrize("name", SEEDS)
def test_any_input_gives_a_score_or_our_own_error(tmp_path, name):
    assert read(tmp_path, SEEDS[name], name).notes
    random, opened = Random(name), 0
    for _ in range(ROUNDS):
        try:
            score = read(tmp_path, damaged(SEEDS[name], random), name)
        except ScoreError as fault:
            assert name in str(fault)
            continue
        opened += 1
        assert all(0 <= n.pitch < 128 and n.onset_ms >= 0 and n.length_ms >= 0 for n in score.notes)
        if opened % 10 == 0:
            assert len(compile_score(analyse(score)).notes) >= len(score.notes)
    assert 0 < opened < ROUNDS
