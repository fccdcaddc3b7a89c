"""Small MusicXML and MIDI files, written in a line or two."""

import re

from scores.reading import read_score


def note(name, quarters=1, *, marks="", before="", after="", voice=1, staff=1, id=None):
    """A note such as "C4", "F#5" or "Bb3", or "r" for a rest. A leading "+" joins the chord before."""
    sound = "<rest/>"
    if found := re.fullmatch(r"\+?([A-G])([#b]?)(\d)", name):
        alter = {"#": 1, "b": -1, "": 0}[found[2]]
        sound = f"<pitch><step>{found[1]}</step><alter>{alter}</alter><octave>{found[3]}</octave></pitch>"
    return (
        f"<note{f' id={id!r}' if id else ''}>{before}{'<chord/>' * name.startswith('+')}{sound}"
        f"{f'<duration>{round(12 * quarters)}</duration>' if quarters else ''}<voice>{voice}</voice>{after}"
        f"<staff>{staff}</staff><notations>{marks}</notations></note>"
    )


def notes(names, quarters=1, **options):
    return "".join(note(name, quarters, **options) for name in names.split())


def back(quarters):
    return f"<backup><duration>{12 * quarters}</duration></backup>"


def direction(content, sound=""):
    return f"<direction><direction-type>{content}</direction-type>{sound and f'<sound {sound}/>'}</direction>"


def words(text, sound=""):
    return direction(f"<words>{text}</words>", sound)


def dynamic(mark):
    return direction(f"<dynamics><{mark}/></dynamics>")


def meter(beats, unit):
    return f"<attributes><time><beats>{beats}</beats><beat-type>{unit}</beat-type></time></attributes>"


def key(sharps):
    return f"<attributes><key><fifths>{sharps}</fifths></key></attributes>"


def musicxml(*parts, entries=(), title="Study", qpm=60):
    """A score of parts that are each a list of bars; by default a quarter note lasts a second."""
    entries = entries or ["<part-name>Piano</part-name>"] * len(parts)
    opening = "<attributes><divisions>12</divisions></attributes>" + (
        f'<sound tempo="{qpm}"/>' if qpm else ""
    )
    listed = "".join(f'<score-part id="P{n}">{entry}</score-part>' for n, entry in enumerate(entries))
    body = ""
    for n, bars in enumerate(parts):
        measures = (
            f'<measure number="{i}">{opening * (i == 1)}{bar}</measure>\n' for i, bar in enumerate(bars, 1)
        )
        body += f'<part id="P{n}">\n{"".join(measures)}</part>\n'
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n<score-partwise version="4.0">\n'
        f"<work><work-title>{title}</work-title></work>\n<part-list>{listed}</part-list>\n{body}</score-partwise>\n"
    )


def read(folder, content, name="score.musicxml", **options):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return read_score(path, **options)


def read_bars(folder, *bars, qpm=60, repeats=True):
    return read(folder, musicxml(bars, qpm=qpm), repeats=repeats)


def timing(score):
    return [(n.pitch, round(n.onset_q, 4), round(n.length_q, 4)) for n in score.notes]


def track(*events):
    """A track of (tick, bytes in hex), in any order."""
    data, now = b"", 0
    for tick, message in sorted(events, key=lambda event: event[0]):
        wait, now = tick - now, tick
        data += bytes([0x80 | wait >> shift & 0x7F for shift in (21, 14, 7) if wait >> shift] + [wait & 0x7F])
        data += bytes.fromhex(message)
    data += b"\x00\xff\x2f\x00"
    return b"MTrk" + len(data).to_bytes(4) + data


def press(tick, ticks, pitch, velocity=64, channel=1):
    return [
        (tick, f"9{channel - 1:x} {pitch:02x} {velocity:02x}"),
        (tick + ticks, f"8{channel - 1:x} {pitch:02x} 00"),
    ]


def smf(*chunks, kind=1, division=480):
    return b"MThd\0\0\0\6" + b"".join(n.to_bytes(2) for n in (kind, len(chunks), division)) + b"".join(chunks)
