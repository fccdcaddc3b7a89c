"""General MIDI's sounds by name, and a piece whose voices have been given other sounds."""

from collections.abc import Mapping
from dataclasses import replace

from pdmfile.piece import DRUM_CHANNEL, Midi, Piece
from rules.config.tomlfile import known, spelled, whole
from rules.errors import SettingsError
from sequencer.midi import ALL_CHANNELS, SOFT, SOSTENUTO, SUSTAIN

_FAMILIES = (
    "piano bright-piano electric-grand honky-tonk electric-piano electric-piano-2 harpsichord clavinet",
    "celesta glockenspiel music-box vibraphone marimba xylophone tubular-bells dulcimer",
    "drawbar-organ percussive-organ rock-organ organ reed-organ accordion harmonica bandoneon",
    "guitar steel-guitar jazz-guitar electric-guitar muted-guitar overdriven-guitar distortion-guitar "
    "guitar-harmonics",
    "acoustic-bass electric-bass picked-bass fretless-bass slap-bass slap-bass-2 synth-bass synth-bass-2",
    "violin viola cello double-bass tremolo-strings pizzicato harp timpani",
    "strings slow-strings synth-strings synth-strings-2 choir voice synth-voice orchestra-hit",
    "trumpet trombone tuba muted-trumpet horn brass synth-brass synth-brass-2",
    "soprano-sax alto-sax tenor-sax baritone-sax oboe english-horn bassoon clarinet",
    "piccolo flute recorder pan-flute blown-bottle shakuhachi whistle ocarina",
    "square-lead saw-lead calliope chiff-lead charang voice-lead fifths-lead bass-and-lead",
    "new-age-pad warm-pad polysynth choir-pad bowed-pad metallic-pad halo-pad sweep-pad",
    "rain soundtrack crystal atmosphere brightness goblins echoes sci-fi",
    "sitar banjo shamisen koto kalimba bagpipe fiddle shanai",
    "tinkle-bell agogo steel-drums woodblock taiko melodic-tom synth-drum reverse-cymbal",
    "fret-noise breath-noise seashore bird telephone helicopter applause gunshot",
)
SOUNDS = tuple(" ".join(_FAMILIES).split())  # program 1 is first
_OTHER_NAMES = {
    **dict.fromkeys(("acoustic-grand-piano", "grand-piano", "pianoforte"), "piano"),
    **dict.fromkeys(("church-organ", "pipe-organ"), "organ"),
    **dict.fromkeys(("choir-aahs", "aahs", "chorus"), "choir"),
    **dict.fromkeys(("voice-oohs", "oohs", "singer"), "voice"),
    **dict.fromkeys(("string-ensemble", "string-ensemble-1"), "strings"),
    **dict.fromkeys(("nylon-guitar", "acoustic-guitar", "lute"), "guitar"),
    **dict.fromkeys(("saxophone", "sax"), "alto-sax"),
    "violoncello": "cello",
    "contrabass": "double-bass",
    "bass": "acoustic-bass",
    "pizzicato-strings": "pizzicato",
    "orchestral-harp": "harp",
    "french-horn": "horn",
    "cor-anglais": "english-horn",
    "harmonium": "reed-organ",
}
_PEDALLED = {*range(1, 7), 9, 12}  # pianos, celesta and vibraphone
_BANK_SELECT = (0, 32)


def program_of(sound: object) -> int:
    """From a sound's name, or its number from 1. Raises SettingsError."""
    if not isinstance(sound, str) or sound.strip().isdecimal():
        return whole(sound, "a sound's number", 1, len(SOUNDS))
    return SOUNDS.index(known(_OTHER_NAMES.get(spelled(sound), sound), SOUNDS, "sound", "agogic presets")) + 1


def with_sounds(piece: Piece, programs: Mapping[int, int]) -> Piece:
    """Give voices, from 1, other programs. One that shares its channel moves. Raises SettingsError."""
    if not programs:
        return piece
    tracks = list(piece.tracks)
    free = [c for c in ALL_CHANNELS if c != DRUM_CHANNEL and all(track.channel != c for track in tracks)]
    channels: dict[tuple[int, int], int] = {}  # for each old channel and new program
    kept = {track.channel for voice, track in enumerate(tracks, 1) if voice not in programs}
    for voice, program in sorted(programs.items()):
        old = tracks[voice - 1].channel
        if old == DRUM_CHANNEL:
            raise SettingsError(f"voice {voice} is the drum kit, which keeps its sounds")
        if (old, program) not in channels:
            taken = old in kept or old in channels.values()
            if taken and not free:
                raise SettingsError(
                    f"voice {voice} shares its MIDI channel, and no other is free for its sound"
                )
            channels[old, program] = free.pop(0) if taken else old
        sound = {"program": program, "bank_msb": None, "bank_lsb": None, "channel": channels[old, program]}
        tracks[voice - 1] = replace(tracks[voice - 1], **sound)  # type: ignore[arg-type]
    routes: dict[int, list[tuple[int, int | None]]] = {c: [(c, None)] for c in ALL_CHANNELS}
    for (old, program), new in channels.items():
        routes[old] = [*(route for route in routes[old] if route[0] != new), (new, program)]
    return replace(
        piece,
        tracks=tuple(tracks),
        notes=tuple(
            replace(note, channel=tracks[note.voice or 0].channel)
            if (note.voice or 0) + 1 in programs
            else note
            for note in piece.notes
        ),
        pedals=tuple(
            replace(pedal, channel=channel)
            for pedal in piece.pedals
            for channel, program in routes[pedal.channel]
            if program is None or program in _PEDALLED
        ),
        midi=tuple(
            Midi(midi.time_ms, bytes((midi.data[0] & 0xF0 | channel - 1, *midi.data[1:])))
            for midi in piece.midi
            for channel, program in routes[(midi.data[0] & 15) + 1]
            if program is None or _suits(midi.data, program)
        ),
    )


def _suits(data: bytes, program: int) -> bool:
    """The file's own choice of sound gives way, and only a piano keeps its pedals."""
    controller = data[1] if data[0] >> 4 == 0xB else None
    is_pedal = controller in (SUSTAIN, SOSTENUTO, SOFT)
    return data[0] >> 4 != 0xC and controller not in _BANK_SELECT and (program in _PEDALLED or not is_pedal)
