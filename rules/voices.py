"""Naming a completed piece's voices by hand, staff or part, and finding those that a person names."""

from collections import Counter, defaultdict
from statistics import fmean

from pdmfile.piece import DRUM_CHANNEL, Piece, Track
from rules.config.tomlfile import spelled
from rules.errors import SettingsError

MELODY = 0  # stands for the melody among voices, which count from 1
_TWO_HANDED = {*range(1, 9), *range(17, 23), 47}  # General MIDI's pianos, organs, accordion and harp
_HANDS = {
    "right": "right",
    "right-hand": "right",
    "rh": "right",
    "left": "left",
    "left-hand": "left",
    "lh": "left",
}
_DIVISI_SHARE = 0.3  # a singer's second voice has fewer notes than this share of the first's


def voice_names(piece: Piece) -> list[str]:
    """A different name for each track, such as "Left hand 2"."""
    given = [track.name.strip() for track in piece.tracks]
    counts, staves = Counter(given), _staves_by_part(piece)
    names = [
        name if name and counts[name] == 1 and not _is_part_name(track, staves) else _by_staff(track, staves)
        for name, track in zip(given, piece.tracks, strict=True)
    ]
    counts, seen = Counter(names), Counter[str]()
    numbered = []
    for number, name in enumerate(names, 1):
        seen[name] += 1
        numbered.append(
            f"Voice {number}" if not name else f"{name} {seen[name]}" if counts[name] > 1 else name
        )
    return numbered


def voice_groups(piece: Piece) -> dict[str, list[int]]:
    """The voices as a musician counts them: a hand or a part is one, however many lines it has."""
    staves, groups = _staves_by_part(piece), defaultdict[str, list[int]](list)
    names, given = voice_names(piece), Counter(track.name for track in piece.tracks)
    for number, track in enumerate(piece.tracks, 1):
        on_staff = [
            n for n, t in enumerate(piece.tracks, 1) if (t.part, t.staff) == (track.part, track.staff)
        ]
        shared = track.part and len(on_staff) > 1 and given[track.name] > 1
        label = _by_staff(track, staves) if shared else ""
        if not label or any(n not in on_staff for n in groups.get(label, ())):
            label = names[number - 1]
        groups[label].append(number)
    return dict(groups)


def voices_named(word: str, piece: Piece) -> list[int]:
    """The numbers of the voices that a word means. Raises SettingsError."""
    if found := matching(word, piece):
        return found
    if "," in word:
        return [voice for part in word.split(",") for voice in voices_named(part, piece)]
    hands = [hand for hand in ("left", "right") if _hand(hand, piece)]
    names = [f"{number} ({name})" for number, name in enumerate(voice_names(piece), 1)]
    choices = ", ".join(["all", "melody", *hands, f"staff:1 to staff:{len(_staves(piece))}", *names])
    raise SettingsError(f"there is no voice {word[:60]!r}; choose from {choices}")


def matching(word: str, piece: Piece) -> list[int]:
    """As `voices_named`, but empty where nothing fits. The file's own names come before ours."""
    name, numbered = spelled(word), list(enumerate(piece.tracks, 1))
    kind, _, count = name.replace("-", ":").replace("::", ":").partition(":")
    if name == "melody":
        return singer(piece) or [MELODY]
    if not name:
        return []
    if found := [n for n, _ in numbered if name == str(n)] or [
        n for n, t in numbered if spelled(t.name) == name
    ]:
        return found
    if name == "all":
        return [n for n, _ in numbered]
    if name in _HANDS:
        return _hand(_HANDS[name], piece)
    if kind in ("staff", "stave", "part") and count.isdecimal() and len(count) < 5:
        groups = _parts(piece) if kind == "part" else _staves(piece)
        return groups[int(count) - 1] if 0 < int(count) <= len(groups) else []
    return (
        [n for n, track in numbered if spelled(track.part_name) == name]
        or [n for n, ours in enumerate(voice_names(piece), 1) if spelled(ours) == name]
        or next((voices for ours, voices in voice_groups(piece).items() if spelled(ours) == name), [])
    )


def singer(piece: Piece) -> list[int]:
    """In a song, the voices of the singer who has the tune. Otherwise none."""
    sung = [n for n, track in enumerate(piece.tracks, 1) if track.sung]
    if not sung or len(sung) == len(piece.tracks):
        return []
    notes = Counter((note.voice or 0) + 1 for note in piece.notes)
    tune = Counter((note.voice or 0) + 1 for note in piece.notes if note.melody)
    lead = max(sung, key=lambda n: tune[n])
    return [
        n
        for n, track in enumerate(piece.tracks, 1)
        if track.part == piece.tracks[lead - 1].part
        and (n == lead or notes[n] < _DIVISI_SHARE * notes[lead] or 2 * tune[n] > notes[n])
    ]


def is_two_handed(track: Track) -> bool:
    return (track.program or 1) in _TWO_HANDED and not track.sung and track.channel != DRUM_CHANNEL


def _staves_by_part(piece: Piece) -> dict[int | None, list[int]]:
    staves: dict[int | None, set[int]] = defaultdict(set)
    for track in piece.tracks:
        staves[track.part].add(track.staff)
    return {part: sorted(numbers) for part, numbers in staves.items()}


def _is_part_name(track: Track, staves: dict[int | None, list[int]]) -> bool:
    return track.name == track.part_name and len(staves[track.part]) > 1


def _by_staff(track: Track, staves: dict[int | None, list[int]]) -> str:
    part, own = (track.part_name or track.name).strip(), staves[track.part]
    if len(own) == 1:
        return part
    is_hand = is_two_handed(track) and len(own) == 2
    place = ("right hand", "left hand")[own.index(track.staff)] if is_hand else f"staff {track.staff}"
    return f"{part}, {place}" if part and len(staves) > 1 else place.capitalize()


def _parts(piece: Piece) -> list[list[int]]:
    parts: dict[int, list[int]] = defaultdict(list)
    for number, track in enumerate(piece.tracks, 1):
        parts[track.part or -number].append(number)
    return list(parts.values())


def _staves(piece: Piece) -> list[list[int]]:
    """From the top of the page. Lines for one keyboard that state no staff are shared between two."""
    if all(track.staff == 1 and is_two_handed(track) for track in piece.tracks) and _hand("left", piece):
        return [_hand("right", piece), _hand("left", piece)]
    staves: dict[tuple[int, int], list[int]] = defaultdict(list)
    for number, track in enumerate(piece.tracks, 1):
        staves[track.part or len(piece.tracks) + number, track.staff].append(number)
    return [staves[place] for place in sorted(staves)]


def _hand(hand: str, piece: Piece) -> list[int]:
    staves = _staves_by_part(piece)
    keyboard = {n: track for n, track in enumerate(piece.tracks, 1) if is_two_handed(track)}
    if on_staves := {n: track for n, track in keyboard.items() if len(staves[track.part]) > 1}:
        return [n for n, track in on_staves.items() if _hand_of(track, staves[track.part]) == hand]
    pitches: dict[int, list[int]] = defaultdict(list)
    for note in piece.notes:
        if (note.voice or 0) + 1 in keyboard:
            pitches[(note.voice or 0) + 1].append(note.pitch)
    downwards = sorted(pitches, key=lambda n: -fmean(pitches[n]))
    upper = (len(downwards) + 1) // 2
    return sorted(downwards[:upper] if hand == "right" else downwards[upper:]) if len(downwards) > 1 else []


def _hand_of(track: Track, staves: list[int]) -> str | None:
    """An organ's third staff is the feet's. A piano's lowest is always the left hand's."""
    if 17 <= (track.program or 1) <= 21:
        return {0: "right", 1: "left"}.get(staves.index(track.staff))
    return "left" if track.staff == staves[-1] else "right"
