"""What the keys do that needs no dialog."""

from functools import partial

from rules.errors import SettingsError
from rules.palettes.palette_file import load_emotion
from sequencer import commands as c
from sequencer.rehearsal import BATONS, MAX_SPEED, MIN_SPEED
from tui.screen import choices
from tui.screen.controller import Controller
from tui.screen.host import Host

SPEED_STEP = 0.05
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


def switch_view(app: Host) -> None:
    app.main.show_rules(not app.controller.shows_rules)


def change_speed(controller: Controller, steps: int) -> None:
    speed = (round(controller.aid("speed") / SPEED_STEP) + steps) * SPEED_STEP
    controller.rehearse(speed=round(min(MAX_SPEED, max(MIN_SPEED, speed)), 2))


def glide_to_emotion(controller: Controller, name: str) -> None:
    emotion = load_emotion(name)
    controller.send(*choices.to_emotion(controller.settled(), emotion))
    controller.messages.say(f"{name.capitalize()}: {emotion.description.rpartition(': ')[2]}.")


def undo(controller: Controller) -> None:
    before = controller.settled().choices
    controller.send(c.Undo())
    controller.messages.say(
        "Nothing is left to undo." if controller.settled().choices == before else "Undone."
    )


def switch_fermatas(controller: Controller) -> None:
    held = not controller.settled().rehearsal.holds_fermatas
    controller.rehearse(
        fermatas="hold" if held else "timed" if controller.aid("baton") == "strict" else "auto"
    )
    if held and not controller.session.piece.fermatas:
        controller.messages.say("Fermatas are held, but this piece has none.")
    else:
        controller.messages.say(
            "Each fermata sounds until you tap t." if held else "Fermatas end by themselves."
        )


def next_baton(controller: Controller) -> None:
    mode = BATONS[(BATONS.index(controller.aid("baton")) + 1) % len(BATONS)]
    controller.rehearse(baton=mode)
    controller.messages.say(_BATON_WORDS[mode])


def switch_curves(controller: Controller) -> None:
    curved = controller.option("articulation") != "bresin"
    controller.set_values({}, {"articulation": "bresin" if curved else "linear"})
    controller.messages.say("Articulation follows Bresin's curves." if curved else "Articulation is linear.")


def compare_deadpan(controller: Controller) -> None:
    before = controller.settled()
    if before.setting == choices.DEADPAN and not (before.comparing or before.changed):
        controller.messages.say("This is deadpan already. 1 to 6, the pad or p bring in expression.")
        return
    controller.send(c.Compare("deadpan"))
    back = before.comparing == "deadpan"
    controller.messages.say("Your settings again." if back else "Deadpan: the bare notes. a goes back.")


def compare_kept(controller: Controller) -> None:
    controller.send(c.Compare("kept"))
    words = {
        "kept": "The kept settings; j goes back to yours.",
        "deadpan": "Deadpan, since nothing else is kept; k keeps settings.",
    }
    controller.messages.say(words.get(controller.settled().comparing or "", "Your settings again."))


def keep(controller: Controller) -> None:
    own = controller.settled()
    whole = own if own.comparing else choices.own(own)  # where a glide is heading
    controller.send(c.Store(whole.values, whole.options))
    controller.messages.say("These settings are kept; change some, and j compares the two.")


def spotlight(app: Host) -> None:
    sliders, lit = app.main.sliders, app.controller.aid("spotlight")
    rule = sliders.current.rule if sliders.active else None
    if rule is None and lit is None:
        raise SettingsError(
            "Go to a rule's slider first (enter shows them); then * plays that rule alone, exaggerated"
        )
    app.controller.rehearse(spotlight=rule.name if rule and rule.name != lit else None)


def mark_loop(controller: Controller, *, start: bool) -> None:
    """Move one end of the loop to this bar. A new loop's other end is the piece's."""
    measures = controller.forecast.grid.measures
    bar, numbers = measures[controller.bar_index()].number, [measure.number for measure in measures]
    first, last = controller.aid("loop") or (min(numbers), max(numbers))
    controller.rehearse(loop=(bar, max(bar, last)) if start else (min(bar, first), bar))


def review_soloist(controller: Controller) -> None:
    """After each run-through. It needs no key to dismiss, since the soloist's hands are busy."""
    soloist = controller.live_run.remotes.soloist
    if soloist and soloist.poll() and not controller.jobs.busy:
        from tui.reports.review_text import review_lines

        def work(_: object) -> list[str]:
            return review_lines(review) if (review := soloist.review()) else []

        controller.jobs.start("Looking back", work, partial(setattr, controller, "review"))


def learn(app: Host) -> None:
    """Each press moves on to the next thing that could be learned here, and the last gives up."""
    control = app.controller.live_run.remotes.control
    if control is None:
        app.controller.messages.say("Choose the controller first, and then press n again.")
        app.press("c")
        return
    targets = [*app.main.control.knob_targets(), "speed", "deadpan", None]
    control.learning = (
        targets[targets.index(control.learning) + 1] if control.learning in targets[:-1] else targets[0]
    )
    app.controller.messages.say(
        f"Move a knob for {control.learning}, or press n for something else."
        if control.learning
        else "No knob was learned."
    )
