"""What the keys do that needs no dialog."""

from dataclasses import replace

from rules.errors import SettingsError
from rules.palettes.palette_file import EMOTIONS, emotion_pad, load_emotion
from sequencer import commands as c
from sequencer.rehearsal import BATONS
from tui.screen.controller import Controller
from tui.screen.host import Host

_EMOTION_GLIDE_MS = 1500.0
_TEMPO_STEP = 0.05
_BATON_WORDS = {
    "off": "Baton off.",
    "follow": "The tempo follows your taps on t, and carries on when they stop.",
    "strict": "The music waits at each beat for your tap on t.",
}


def play_or_pause(app: Host) -> None:
    controller = app.controller
    if controller.session.death:
        revived = "A new engine is ready where the old one left off; space plays."
        controller.jobs.start(
            "Starting an engine",
            lambda _: controller.session.revive(),
            lambda _: controller.messages.say(revived),
        )
    elif controller.source:
        controller.send(c.PlayOrPause())
    else:
        app.press("o")


def panic(controller: Controller) -> None:
    controller.send(c.Panic())
    controller.messages.say("Every key and pedal is released.")


def change_tempo(controller: Controller, steps: int) -> None:
    controller.set_values({"tempo": controller.value("tempo") + steps * _TEMPO_STEP})


def glide_to_emotion(controller: Controller, number: int) -> None:
    emotion = load_emotion(EMOTIONS[number - 1])
    command = c.use_emotion(emotion, _EMOTION_GLIDE_MS)
    controller.send(
        command if controller.session.pad in (None, emotion_pad()) else replace(command, place=None)
    )
    controller.messages.say(
        f"{EMOTIONS[number - 1].capitalize()}: {emotion.description.rpartition(': ')[2]}."
    )


def next_baton(controller: Controller) -> None:
    mode = BATONS[(BATONS.index(controller.aid("baton")) + 1) % len(BATONS)]
    controller.rehearse(baton=mode)
    controller.messages.say(_BATON_WORDS[mode])


def switch_curves(controller: Controller) -> None:
    curved = controller.option("articulation") != "bresin"
    controller.set_values({}, {"articulation": "bresin" if curved else "linear"})
    controller.messages.say("Articulation follows Bresin's curves." if curved else "Articulation is linear.")


def swap(controller: Controller) -> None:
    back = controller.snapshot.swapped
    controller.send(c.Swap())
    controller.messages.say(
        "A: your settings." if back else "B: the kept settings, deadpan at first; a goes back."
    )


def keep(controller: Controller) -> None:
    controller.send(c.Store())
    controller.messages.say("These settings are kept; change some, and a compares the two.")


def spotlight(app: Host) -> None:
    sliders, lit = app.main.sliders, app.controller.aid("spotlight")
    rule = sliders.current.rule if sliders.active else None
    if rule is None and lit is None:
        raise SettingsError("Go to a rule's slider first; then * plays that rule alone, exaggerated")
    app.controller.rehearse(spotlight=rule.name if rule and rule.name != lit else None)


def mark_loop(controller: Controller, *, start: bool) -> None:
    """Move one end of the loop to this bar. A new loop's other end is the piece's."""
    measures = controller.forecast.grid.measures
    bar, numbers = measures[controller.bar_index()].number, [measure.number for measure in measures]
    first, last = controller.aid("loop") or (min(numbers), max(numbers))
    controller.rehearse(loop=(bar, max(bar, last)) if start else (min(bar, first), bar))


def learn(app: Host) -> None:
    """Each press moves on to the next thing that could be learned here, and the last gives up."""
    control = app.controller.live_run.control
    if control is None:
        app.controller.messages.say("Choose the controller first, and then press n again.")
        app.press("c")
        return
    targets = [*app.main.control.knob_targets(), None]
    control.learning = (
        targets[targets.index(control.learning) + 1] if control.learning in targets[:-1] else targets[0]
    )
    app.controller.messages.say(
        f"Move a knob for {control.learning}." if control.learning else "No knob was learned."
    )
