"""Our reading of MEI and Humdrum files, note for note beside verovio's.

    python benchmarks/second_reader.py [-v] [FILE ...]

Both read each file straight through. A note agrees if its id, pitch, onset in the bar and length do. Beside a
grace note or in an arpeggio only id and pitch count, since each reader times those in its own way.
With -v, every disagreement is listed.
"""

import re
import sys
import warnings
from collections import Counter
from pathlib import Path

import verovio
from lxml import etree

from scores.engraving import page_with_ids
from scores.notation.page import Head, natural_pitch
from scores.pages import Source

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"
SAME_Q = 0.002


def theirs(text: str) -> dict[str, tuple[int, float, float]]:
    """Return each note's pitch, offset in its bar and length, by id."""
    toolkit = verovio.toolkit()
    toolkit.setOptions({"breaks": "none", "mdivAll": True, "expandNever": True})
    toolkit.loadData(re.sub(r"\*>\w*\[.*?\]", "*", text))
    notes, onsets_q, bar_q = {}, {}, 0.0
    for moment in toolkit.renderToTimemap({"includeMeasures": True}):
        bar_q = moment["qstamp"] if "measureOn" in moment else bar_q
        for name in moment.get("on", ()):
            onsets_q[name] = (moment["qstamp"], moment["qstamp"] - bar_q)
        for name in moment.get("off", ()):
            if name in onsets_q:
                pitch = toolkit.getMIDIValuesForElement(name).get("pitch")
                notes[name] = (pitch, onsets_q[name][1], moment["qstamp"] - onsets_q[name][0])
    return notes


def difference(head: Head, shifted: bool, bare: bool, other: tuple[int, float, float] | None) -> str:
    if other is None:
        return "only ours"
    if other[0] != head.pitch + head.transposition:
        # Verovio plays a note as natural unless that very note has an accidental.
        natural = bare and other[0] == natural_pitch(head.degree) + head.transposition
        return "by key or bar" if natural else "pitch"
    if shifted:
        return ""
    return (
        "onset"
        if abs(other[1] - head.place[1]) > SAME_Q
        else "length" * (abs(other[2] - head.length_q) > SAME_Q)
    )


def bare_notes(source: Source) -> set[str]:
    """Return the ids of the MEI notes that have no accidental, printed or played."""
    if source.format != "mei":
        return set()
    bare = "//*[local-name()='note'][not(descendant-or-self::*[@accid or @accid.ges])]/@xml:id"
    return set(etree.fromstring(source.text.encode()).xpath(bare))


def compare(path: Path, verbose: bool) -> Counter[str]:
    source, page = page_with_ids(path)
    other = theirs(source.text)
    counts: Counter[str] = Counter()
    bare, shifted = (
        bare_notes(source),
        {(h.part, (h.place[0], round(h.place[1], 6))) for h in page.heads if h.grace or h.roll},
    )
    for head in page.heads:
        peer = other.pop(head.id, None)
        kind = difference(
            head,
            not shifted.isdisjoint(
                (head.part, (head.place[0], round(q, 6)))
                for q in (head.place[1], head.place[1] + head.length_q)
            ),
            head.id in bare,
            peer,
        )
        counts[kind or "agree"] += 1
        if kind and verbose:
            ours = (head.pitch + head.transposition, round(head.place[1], 3), round(head.length_q, 3))
            print(
                f"    bar {page.measures[head.place[0]].number} {head.id}: {kind}: ours {ours}, theirs {peer}"
            )
    if other:
        counts["only theirs"] = len(other)
        if verbose:
            print(f"    only theirs: {' '.join(other)}")
    return counts


def main() -> None:
    verovio.enableLog(verovio.LOG_OFF)
    warnings.simplefilter("ignore")
    named = [Path(name) for name in sys.argv[1:] if name != "-v"]
    totals: dict[str, Counter[str]] = {}
    for path in named or sorted([*DATA.glob("mei/*.mei"), *DATA.glob("humdrum/*.krn")]):
        counts = compare(path, "-v" in sys.argv)
        totals.setdefault(path.suffix, Counter()).update(counts, files=1, whole=set(counts) == {"agree"})
        if set(counts) != {"agree"}:
            print(f"{path.name}: {dict(counts)}")
    for suffix, counts in totals.items():
        print(f"all {suffix}: {dict(counts)}")


if __name__ == "__main__":
    main()
