"""Our reading of MEI and Humdrum files, note for note beside verovio's.

    python benchmarks/second_reader.py [-v] [FILE ...]

Both read each file straight through. A note agrees if its id, pitch and onset in the bar do, and, unless it is
tied, a grace note or ornamented, its length too. With -v, every disagreement is listed.
"""

import re
import sys
import warnings
from collections import Counter
from pathlib import Path

import verovio

from scores.engraving import page_with_ids
from scores.notation.page import Head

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


def difference(head: Head, offset_q: float, other: tuple[int, float, float] | None) -> str:
    if other is None:
        return "only ours"
    if other[0] != head.pitch + head.transposition:
        return "pitch"
    if head.grace:
        return ""
    return "onset" if abs(other[1] - offset_q) > SAME_Q else "length" * (abs(other[2] - head.length_q) > SAME_Q)


def compare(path: Path, verbose: bool) -> Counter[str]:
    source, page = page_with_ids(path)
    other = theirs(source.text)
    counts: Counter[str] = Counter()
    for head in page.heads:
        peer = other.pop(head.id, None)
        kind = difference(head, head.place[1], peer)
        counts[kind or "agree"] += 1
        if kind and verbose:
            ours = (head.pitch + head.transposition, round(head.place[1], 3), round(head.length_q, 3))
            print(f"    bar {page.measures[head.place[0]].number} {head.id}: {kind}: ours {ours}, theirs {peer}")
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
