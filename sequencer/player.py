"""Playing, steering and rendering from a script."""

import atexit
import math
import os
import warnings
from numbers import Real
from pathlib import Path
from typing import Any, Self, cast

from pdmfile.piece import Piece
from pdmfile.text import path_of
from rules.config.tomlfile import flag, known, number, whole
from rules.errors import SettingsError, SettingsWarning
from rules.palettes.controls import OPTIONS, control_for, known_setting, setting
from rules.palettes.palette_file import load_emotion, load_palette
from rules.styles.mapping import load_map
from rules.styles.style import Style
from rules.styles.style_file import load_style
from rules.styles.style_map import StyleMap
from sequencer import commands as c
from sequencer.errors import OutputError
from sequencer.events import UNDER_WAY
from sequencer.instruments.instrument import Instrument
from sequencer.instruments.instrument_file import load_instrument
from sequencer.live.saving import EXTENTS, Extent, save
from sequencer.live.session import Session
from sequencer.outputs.output import SYNTH
from sequencer.places import going_to
from sequencer.rehearsal import checked
from sequencer.remote.soloist import Soloist
from sequencer.rendering.performance import perform, write_performance
from sequencer.set_list import Entry, load_set_list
from sequencer.solo import MAX_LATENCY_MS
from sequencer.synth.banks import AUDIO_SUFFIXES, Bank, choose_bank
from sequencer.takes.reader import read_take
from sequencer.takes.take import Take
from sequencer.timeline import Timeline

Source = str | os.PathLike[str]
_MAX_GLIDE_S = 3600
_MAX_WAIT_S = 30 * 24 * 3600  # Windows cannot time much more, so a longer wait has no end


class _NotAPiece(SettingsError, TypeError):
    """Scripts catch this as either kind."""


class Player:
    """Plays a piece on a scheduler thread of this process. Any thread may call any method.

    A wrong name or value raises SettingsError, and an output that cannot be opened OutputError.
    """

    def __init__(
        self,
        piece: Piece | Entry,
        out: str = SYNTH,
        *,
        palette: Source = "default",
        instrument: Source | None = None,
        soundfont: Source | None = None,
    ) -> None:
        if not isinstance(piece, Entry):
            _checked(piece)
        _name(out, "out")
        self._palette = load_palette(palette)
        bank = _bank(soundfont)
        self._session = Session(_instrument(instrument, built_in=out == SYNTH))
        self._session.bank = bank
        self._remotes: list[Any] = []
        self._soloist: Soloist | None = None
        self._style: Style | None = None
        atexit.register(self.close)
        try:
            self._session.use_output(out)
        except OutputError as fault:
            if out != SYNTH:
                self.close()
                raise
            warnings.warn(f"playing in silence: {fault}", SettingsWarning, stacklevel=2)
        try:
            self.load(piece)
        except BaseException:
            self.close()
            raise
        if not isinstance(piece, Entry):
            self._session.send(*c.use_palette(self._palette))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def playing(self) -> bool:
        return self._session.sync().state in UNDER_WAY

    @property
    def bar(self) -> int:
        """The bar that is being heard."""
        return self._session.sync().bar

    def get(self, name: str) -> float | str:
        """The present value of a control or option; of a rule, that of its first side."""
        name, snapshot = known_setting(name), self._session.sync()
        return snapshot.options[name] if name in OPTIONS else snapshot.values[control_for(name).name]

    def load(self, piece: Piece | Entry) -> None:
        """Change piece, keeping the settings and the style, but not the map.

        An entry of a set list brings its own settings, and a take that the next `play` replays.
        """
        settings, take = [], None
        if isinstance(entry := piece, Entry):
            piece = entry.load()
            settings, take = entry.commands(piece, self._palette), _take_of(entry, piece)
        piece = _checked(piece)
        self.accompany(None)
        self._session.load(piece)
        self._session.send(*settings)
        self._style = next((s.style for s in settings if isinstance(s, c.UseStyle)), self._style)
        self._map: StyleMap | None = next((s.style_map for s in settings if isinstance(s, c.UseMap)), None)
        self._take = take
        self._timeline = Timeline(self._session.piece)
        self._session.check_recording()

    def play(self) -> None:
        take, self._take = self._take, None
        self._session.send(*take.again() if take else [c.Play()])

    def pause(self) -> None:
        self._session.send(c.Pause())

    def stop(self) -> None:
        self._session.send(c.Stop())

    def seek(self, bar: int | str) -> None:
        """Go to a bar, or to a place such as "verse 2" or "B"."""
        self._session.send(going_to(bar, self._timeline))

    def set(self, name: str, value: float | str, *, glide_s: float = 0.0) -> None:
        """Set `tempo`, `level`, `melody`, `lead`, a rule, one side of a rule, or an option."""
        self._session.send(c.Set(*setting(name, value), _glide_ms(glide_s)))

    def pad(self, x: float, y: float, *, glide_s: float = 0.0) -> None:
        self._session.send(c.MovePad(number(x, "x", -1, 1), number(y, "y", -1, 1), _glide_ms(glide_s)))

    def emotion(self, name: str, *, glide_s: float = 0.0) -> None:
        self._session.send(c.Emotion(load_emotion(name), _glide_ms(glide_s)))

    def palette(self, source: Source, *, glide_s: float = 0.0) -> None:
        self._session.send(*c.use_palette(load_palette(source), _glide_ms(glide_s)))

    def style(self, source: Source | None) -> None:
        """Articulate in a style from the next note on, or with None by the sliders alone."""
        style = None if source is None else load_style(source)
        if style and self._map:
            self._map.check(style)
        self._style = style
        self._session.send(c.UseStyle(style))

    def map(self, path: Source | None) -> None:
        """Lay an articulation map over the present piece, or with None take it away."""
        self._map = _style_map(path, self._session.piece, self._style)
        self._session.send(c.UseMap(self._map))

    def store(self) -> None:
        """Keep the present settings for `swap`."""
        self._session.send(c.Store())

    def swap(self) -> None:
        """Exchange the present settings with the stored ones, which are deadpan at first."""
        self._session.send(c.Swap())

    def deadpan(self, on: bool = True) -> None:
        """Play with no expression for a while. An emotion, the pad or a palette also ends it."""
        self._session.send(c.Compare(None), *[c.Compare("deadpan")] * flag(on, "on"))

    def undo(self) -> None:
        self._session.send(c.Undo())

    def tap(self, velocity: int | None = None) -> None:
        self._session.send(c.Tap(None if velocity is None else whole(velocity, "velocity", 1, 127)))

    def rehearse(self, **changes: Any) -> None:
        """Change any of the rehearsal settings that docs/reference/python.md lists, such as `loop=(5, 8)`."""
        self._timeline.resolved(changes := checked(changes))
        self._session.send(c.Rehearse(changes))

    def accompany(
        self,
        part: str | int | None,
        port: str | None = None,
        *,
        practice: bool = False,
        latency_ms: float | None = None,
        timing: Source | None = None,
    ) -> None:
        """Leave a part to a soloist, heard on a MIDI input or through `solo_note`. None ends it."""
        latency_ms = None if latency_ms is None else number(latency_ms, "latency_ms", 0, MAX_LATENCY_MS)
        mode = c.Accompany(str(part), flag(practice, "practice"), latency_ms)
        path = None if timing is None else path_of(timing, SettingsError)
        port = None if port is None else _name(port, "port")
        old, self._soloist = self._soloist, None
        if old:
            old.finish()
        if part is not None:
            self._soloist = Soloist(self._session, mode, port, path)

    def solo_note(self, pitch: int, velocity: int) -> None:
        """The soloist strikes a key, or with velocity 0 lifts it."""
        self._session.send(c.SoloNote(whole(pitch, "pitch", 0, 127), whole(velocity, "velocity", 0, 127)))

    def record(self, path: Source | None) -> None:
        """Start saving a take, or with None stop."""
        if path is None:
            self._session.stop_recording()
        else:
            self._session.record(path_of(path, SettingsError))

    def replay(self, take: Source) -> None:
        self._session.send(*read_take(take, self._session.piece).again())

    def save(self, path: Source, what: str = "run") -> None:
        """Write the last run, or the "loop" or the "piece" with the present settings."""
        save(self._session, path_of(path, SettingsError), cast(Extent, known(what, EXTENTS, "thing to save")))

    def listen_osc(self, port: int, host: str = "127.0.0.1") -> None:
        from sequencer.remote.osc import OscServer

        self._remotes.append(OscServer(self._session, whole(port, "the port", 0, 65535), _name(host, "host")))

    def listen_midi(self, port: str) -> None:
        """Take taps, and the knobs that have been learned, from a MIDI input."""
        from sequencer.remote.midi_control import MidiControl

        self._remotes.append(MidiControl(self._session, _name(port, "port")))

    def wait(self, timeout_s: float | None = None) -> bool:
        """Wait until the music has ended or been stopped, and say whether it has."""
        session, endless = (
            self._session,
            timeout_s is None or (isinstance(timeout_s, Real) and timeout_s > _MAX_WAIT_S),
        )
        timeout_s = None if endless else number(timeout_s, "timeout_s", -math.inf, _MAX_WAIT_S)
        session.sync()
        over = session.wait_for(session.is_over, timeout_s)
        if session.death:
            raise OutputError(session.death)
        if over:
            session.check_recording()
        return over

    def close(self) -> None:
        """Silence the output and let go of it. This also happens when the script ends."""
        atexit.unregister(self.close)
        try:
            self.accompany(None)
        finally:
            self._session.close()
            while self._remotes:
                self._remotes.pop().close()
        self._session.check_recording()


def read_set_list(path: Source) -> tuple[Entry, ...]:
    """A set list's pieces in order, each for `Player` or its `load`."""
    return load_set_list(path_of(path, SettingsError)).entries


def render(
    piece: Piece,
    path: Source,
    *,
    palette: Source = "default",
    instrument: Source | None = None,
    style: Source | None = None,
    map: Source | None = None,
    take: Source | None = None,
    soundfont: Source | None = None,
    emotion: str | None = None,
    **rehearsal: Any,
) -> None:
    """Write a performance as .mid, .csv or audio. `rehearsal` is as for `Player.rehearse`."""
    _checked(piece)
    path = path_of(path, SettingsError)
    built_in = path.suffix.lower() in AUDIO_SUFFIXES
    bank = _bank(soundfont) if built_in or soundfont is not None else None
    moves = read_take(given, piece) if (given := _given(take)) else None
    if moves and (_given(instrument) or built_in):
        moves = moves.without_instrument()
    chosen = None if style is None else load_style(style)
    setup = [
        *c.use_palette(load_palette(palette)),
        *([] if emotion is None else [c.Emotion(load_emotion(emotion))]),
        c.UseStyle(chosen),
        c.UseMap(_style_map(map, piece, chosen)),
    ]
    if rehearsal:
        setup.append(c.Rehearse(Timeline(piece).resolved(checked(rehearsal))))
    performance = perform(piece, _instrument(instrument, built_in=built_in), setup, moves)
    write_performance(performance, path, bank)


def _take_of(entry: Entry, piece: Piece) -> Take | None:
    score = Path(entry.score)
    return read_take(entry.take, piece, (score.stem, score.name)) if entry.take else None


def _checked(piece: object) -> Piece:
    if not isinstance(piece, Piece):
        raise _NotAPiece(
            f"expected a Piece, not {repr(piece)[:60]}; rules.load_piece makes one from a name or a path"
        )
    return piece


def _name(value: object, what: str) -> str:
    if not isinstance(value, str) or "\0" in value:
        raise SettingsError(f"{what} is {repr(value)[:40]}, but must be a name")
    return value


def _given(source: Source | None) -> Source | None:
    """An optional name or path, where an empty one is none."""
    return source if source is not None and path_of(source, SettingsError) and source else None


def _bank(source: Source | None) -> Bank | None:
    return choose_bank(_given(source))


def _instrument(source: Source | None, *, built_in: bool) -> Instrument:
    return load_instrument(_given(source) or ("built-in" if built_in else "generic"))


def _style_map(path: Source | None, piece: Piece, style: Style | None) -> StyleMap | None:
    if path is None:
        return None
    style_map = load_map(path, piece)
    style_map.check(style)
    return style_map


def _glide_ms(glide_s: float) -> float:
    return 1000 * number(glide_s, "glide_s", 0, _MAX_GLIDE_S)
