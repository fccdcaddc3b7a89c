"""One listener's way through the trials: what they have set, what is heard, and what is saved."""

import time
from collections.abc import Sequence
from datetime import datetime
from pathlib import Path
from random import Random

from rules.errors import SettingsError
from sequencer import commands as c
from tui.listening.answers import Answer, add_answer
from tui.listening.trials import AB, CHOICE, EMOTION, EXPRESSIONS, LEADS, LEVER, Trial
from tui.running.live_run import LiveRun

STEPS = 20  # of a lever, on each side of its middle
_MAX_LEAD = 2.0


class Sitting:
    def __init__(
        self, live_run: LiveRun, trials: Sequence[Trial], path: Path, listener: str, seed: int
    ) -> None:
        self.live_run, self.trials, self.path = live_run, trials, path
        self.done = 0
        self.begun = False  # the present test's instructions have been read
        # As with Bjurling's faders, each piece starts where the last one left them.
        self.levers = {"tempo": 0, "synchrony": Random(seed).randint(-STEPS, STEPS)}
        self.chosen: int | None = None  # among the options
        self._tried: set[int] = set()
        self._listener, self._seed = listener, seed
        self._started_s = 0.0

    @property
    def is_finished(self) -> bool:
        return self.done == len(self.trials)

    @property
    def trial(self) -> Trial:
        return self.trials[self.done]

    @property
    def options(self) -> list[str]:
        """What can be chosen, in words that give nothing away."""
        if self.trial.test == EMOTION:
            return [name.replace("-", " ") for name in EXPRESSIONS]
        return (
            [] if self.trial.test == LEVER else [f"version {n + 1}" for n in range(len(self.trial.versions))]
        )

    @property
    def movable(self) -> list[str]:
        return {LEVER: ["synchrony", "tempo"], CHOICE: ["tempo"]}.get(self.trial.test, [])

    @property
    def tempo(self) -> float:
        """From half to twice the written one."""
        return round(float(2 ** (self.levers["tempo"] / STEPS)), 3)

    @property
    def trouble(self) -> str | None:
        """Why nothing is heard."""
        return self.live_run.session.death or self.live_run.session.report.fault

    @property
    def is_paused(self) -> bool:
        return self.live_run.session.snapshot.state == "paused"

    def begin(self) -> None:
        self.begun, self._started_s = True, time.monotonic()
        self.chosen = 0 if self.trial.test in (CHOICE, AB) else None
        self._tried = set() if self.chosen is None else {self.chosen}
        self.live_run.go_to(self.trial.piece)
        self.live_run.session.send(*self._settings(), c.Play())

    def move(self, lever: str, steps: int) -> None:
        self.levers[lever] = min(STEPS, max(-STEPS, self.levers[lever] + steps))
        if lever == "synchrony":
            self._tried.add(self.levers[lever])
        self.live_run.session.send(*self._settings())

    def choose(self, option: int) -> None:
        if 0 <= option < len(self.options):
            self.chosen = option
            self._tried.add(option)
            self.live_run.session.send(*self._settings())

    def play_or_pause(self) -> None:
        self.live_run.session.send(c.PlayOrPause())

    def restart(self) -> None:
        self.live_run.session.send(c.Stop(), c.Seek(0.0), c.Play())

    def keep_playing(self) -> None:
        """Go round again at the end, so that the screen does not show how long a version takes."""
        if (
            self.begun
            and self.live_run.session.snapshot.state == "ended" == self.live_run.session.sync().state
        ):
            self.restart()

    def answer(self) -> None:
        """Save the answer and go on. Raises SettingsError, and then the trial stays."""
        trial, session = self.trial, self.live_run.session
        if self.trouble:
            raise SettingsError("No answer is taken while nothing can be heard.")
        if trial.test in (CHOICE, AB) and len(self._tried) < len(trial.versions):
            raise SettingsError("Listen to every version first.")
        if not self._tried:
            raise SettingsError(
                "Try the synchrony lever first." if trial.test == LEVER else "Choose one first."
            )
        circumstances: dict[str, str | float] = {
            "instrument": session.instrument.name,
            "seed": self._seed,
            "trial": self.done + 1,
            "seconds": round(time.monotonic() - self._started_s, 1),
            "time": datetime.now().astimezone().isoformat(timespec="seconds"),
        }
        add_answer(self.path, self._answer(), circumstances)
        self.done += 1
        if self.is_finished or self.trial.test != trial.test:
            self.begun = False
            session.send(c.Stop())
        else:
            self.begin()

    def _version(self) -> int:
        return 0 if self.trial.test == EMOTION else self.chosen or 0

    def _lead(self) -> float:
        if self.trial.test == CHOICE:
            return LEADS[self.trial.versions[self._version()][0]]
        return _MAX_LEAD * self.levers["synchrony"] / STEPS * (-1 if self.trial.mirrored else 1)

    def _settings(self) -> list[c.Command]:
        palette = self.trial.versions[self._version()][1]
        levers = {"tempo": self.tempo, "lead": self._lead()} if self.movable else {}
        return c.use_palette(palette.updated(levers, {}))

    def _answer(self) -> Answer:
        test, names = self.trial.test, [name for name, _ in self.trial.versions]
        chosen = self.chosen or 0
        return Answer(
            test=test,
            piece=self.live_run.slots[self.trial.piece].entry.score,
            condition=" / ".join(names),
            answer="" if test == LEVER else (EXPRESSIONS if test == EMOTION else names)[chosen],
            rejected=names[1 - chosen] if test == AB else "",
            tempo=self.tempo if self.movable else None,
            lead=self._lead() if self.movable else None,
            listener=self._listener,
            output=self.live_run.session.report.output,
        )
