"""A person's choices of settings: comparing, undoing, and one emotion giving way to the next.

Each becomes plain commands before it is obeyed, so a take holds what was heard and needs none of this.
"""

import math
from collections import deque
from collections.abc import Iterable
from dataclasses import replace

from rules.palettes.controls import NEUTRAL
from rules.palettes.palette_file import EMOTIONS, emotion_pad, emotion_settings
from sequencer import commands as c
from sequencer.commands import Command
from sequencer.engine.settings import DEADPAN_OPTIONS, PAD, Settings

_MOST_UNDONE = 100
_GESTURE_MS = 1000.0  # moves of one control that come closer than this are undone together


class Choices:
    def __init__(self, settings: Settings) -> None:
        self.comparing: str | None = None
        self._settings = settings
        self._emotional = emotion_settings()
        self._own: list[Command] = []  # while comparing
        self._past: deque[list[Command]] = deque(maxlen=_MOST_UNDONE)
        self._gesture: tuple[object, float] = None, -math.inf

    def restoring(self) -> tuple[Command, ...]:
        settings = self._settings
        compare = [c.Compare("deadpan" if self.comparing == "deadpan" else "kept")] * bool(self.comparing)
        return *[c.Swap()] * settings.swapped, settings.kept, *self._present(), *compare

    def end_comparison(self) -> list[Command]:
        own, self._own, self.comparing = self._own, [], None
        return own

    def resolved(self, command: Command, now_ms: float) -> Iterable[Command]:
        """Each command must be obeyed before the next is asked for."""
        if isinstance(command, c.Compare):
            yield from self._compare(command.other)
        elif isinstance(command, c.Home) and command.values is None:
            present = self._settings.heading_for
            self._settings.changed = False
            yield c.Home(command.name, present, self._settings.options)
        elif isinstance(command, c.Undo):
            self._gesture = None, -math.inf
            yield from self.end_comparison() or (self._past.pop() if self._past else [])
        elif isinstance(command, c.Set) and command.name is None:
            if not self.comparing:  # or else the move lasts as long as the comparison
                self._remember((*command.values, *command.options), now_ms)
            yield command
        elif isinstance(command, c.Set | c.Emotion | c.MovePad | c.UsePad | c.Swap):
            yield from self.end_comparison()
            self._remember(PAD if isinstance(command, c.MovePad) else None, now_ms)
            yield from self._replacing(command)
        else:
            yield command

    def _replacing(self, command: Command) -> list[Command]:
        """What the pad set does not outlast an emotion, nor the other way round."""
        settings = self._settings
        if isinstance(command, c.Emotion):
            chosen = c.use_emotion(command.palette, command.glide_ms)
            back = self._home(settings.pad_controls if settings.name == PAD else ())
            place = chosen.place if settings.pad in (None, emotion_pad()) else None
            return [replace(chosen, values={**back.values, **chosen.values}, place=place)]
        if isinstance(command, c.MovePad) and settings.name in EMOTIONS and settings.home:
            return [replace(self._home(self._emotional), glide_ms=command.glide_ms), command]
        return [command]

    def _home(self, names: Iterable[str]) -> c.Set:
        home, names = self._settings.home or c.Home(""), set(names)
        return c.Set(
            {name: value for name, value in (home.values or {}).items() if name in names},
            {name: choice for name, choice in home.options.items() if name in names},
        )

    def _compare(self, other: str | None) -> list[Command]:
        settings = self._settings
        if other == "kept":
            other = settings.kept_name
        if other in (None, self.comparing):
            return self.end_comparison()
        self._own, self.comparing = self._own or settings.whole(), other
        kept = settings.kept if other == "kept" else c.Store(NEUTRAL, DEADPAN_OPTIONS)
        return [c.UsePad(settings.pad), c.Set(kept.values or {}, kept.options, name=other)]

    def _present(self) -> list[Command]:
        return [*(self._own or self._settings.whole()), *filter(None, [self._settings.home])]

    def _remember(self, gesture: object, now_ms: float) -> None:
        last, last_ms = self._gesture
        goes_on = now_ms == last_ms or (gesture and gesture == last and now_ms - last_ms < _GESTURE_MS)
        if not goes_on and self._settings.home:
            self._past.append(self._present())
        self._gesture = gesture, now_ms
