"""What the listener reads. Nothing here looks at a trial's versions, or at the place in the music."""

from rich.text import Text

from pdmfile.files import plain
from tui.listening.sitting import STEPS, Sitting
from tui.listening.trials import AB, CHOICE, EMOTION, LEVER

_HEADINGS = {
    LEVER: "Synchrony, part one",
    CHOICE: "Synchrony, part two",
    EMOTION: "Emotions",
    AB: "Two versions",
}
_TASKS = {
    LEVER: "Set both levers so that the playing sounds as realistic as possible.",
    CHOICE: "Set the tempo, and choose the version that sounds most realistic.",
    EMOTION: "Which of these does the playing express?",
    AB: "Which version do you prefer?",
}
_INTRODUCTIONS = {
    LEVER: "One lever sets the tempo. The other changes how the notes of a chord fall together. It has no "
    "scale, and it may work differently from piece to piece, so go by ear.",
    CHOICE: "Each piece comes in three versions, which differ in how the notes of a chord fall together. "
    "Change between them as often as you like. Their order is new each time.",
    EMOTION: "You will hear the same music played in several ways. Judge the playing, not the tune. "
    "Any answer may come up more than once.",
    AB: "Each piece comes in two versions. Change between them as often as you like. "
    "Their order is new each time.",
}
_FOCUS = "bold reverse"


def page(sitting: Sitting, lever: str) -> Text:
    """`lever` is the one that the arrow keys move."""
    if sitting.is_finished:
        return Text.assemble(("Thank you", "bold"), "\n\nThat was the last one, and your answers are saved.")
    test = sitting.trial.test
    own = [at for at, trial in enumerate(sitting.trials) if trial.test == test]
    text = Text.assemble((_HEADINGS[test], "bold"))
    if not sitting.begun:
        count = f"There are {len(own)} examples" if len(own) > 1 else "There is one example"
        return text.append(f"\n\n{_INTRODUCTIONS[test]}\n\n{_TASKS[test]}\n\n{count}. Take your time.")
    text.append(f"   {own.index(sitting.done) + 1} of {len(own)}{'   paused' * sitting.is_paused}\n")
    text.append(f"{plain(sitting.live_run.session.piece.name)[:70]}\n\n", "dim").append(f"{_TASKS[test]}\n")
    for at, option in enumerate(sitting.options):
        chosen = at == sitting.chosen
        text.append("\n  ").append(f" {at + 1} {'●' if chosen else '○'} {option} ", _FOCUS * chosen)
    text.append("\n" * bool(sitting.options))
    for name in sitting.movable:
        left = STEPS + sitting.levers[name]
        text.append("\n  ").append(
            f" {name.capitalize():10}", _FOCUS * (name == lever and not sitting.options)
        )
        text.append(f" {'─' * left}█{'─' * (2 * STEPS - left)}")
        text.append(f" {sitting.tempo:.0%}\n" if name == "tempo" else "\n")
    return text


def keys(sitting: Sitting) -> Text:
    if not sitting.begun:
        pairs = [("enter", "close")] if sitting.is_finished else [("enter", "begin"), ("q", "quit")]
    else:
        pairs = [("↑↓", "choose" if sitting.options else "lever")]
        pairs += [("←→", "tempo" if sitting.options else "move")] * bool(sitting.movable)
        pairs += [("enter", "answer"), ("space", "pause"), ("r", "restart"), ("q", "quit")]
    return Text("   ").join(Text.assemble((key, "bold"), f" {words}") for key, words in pairs)
