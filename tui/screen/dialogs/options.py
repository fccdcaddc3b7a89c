"""The options that a palette holds besides its sliders, and Bresin's named settings."""

from functools import partial

from rules import bresin
from rules.controls import OPTIONS, TARGETS, Option, control_for, setting
from tui.screen.app import AgogicApp
from tui.screen.desk import Desk
from tui.screen.dialogs.form import Field, Form


def show_options(app: AgogicApp) -> None:
    options = [_option(app.desk, option) for option in OPTIONS.values()]
    named = [_named(app.desk, rule) for rule in bresin.NAMED]
    app.push_screen(Form(app, "Options", [*options, "Bresin's named settings", *named]))


def use_named(desk: Desk, rule: str, name: str) -> None:
    desk.set_values(*setting(rule, name))


def _option(desk: Desk, option: Option) -> Field:
    choices = {choice: choice for choice in option.choices}
    get = partial(desk.option, option.name)
    return Field(
        option.label, option.sentence, choices, get, lambda word: desk.set_values({}, {option.name: word})
    )


def _named(desk: Desk, rule: str) -> Field:
    names = list(bresin.NAMED[rule])
    chosen: list[str] = []  # two names may stand for one setting

    def get() -> str | None:
        for name in (*chosen, *names):
            k, options = bresin.NAMED[rule][name]
            if desk.value(TARGETS[rule][0]) == k and all(desk.option(key) == options[key] for key in options):
                return name
        return None

    def put(name: str) -> None:
        chosen[:] = [name]
        use_named(desk, rule, name)

    sentence = f"Sets the slider and turns the curves on: {', '.join(names)}."
    return Field(
        control_for(rule).label, sentence, {name: name for name in names}, get, put, "as the slider is"
    )
