"""The options that a palette holds besides its sliders, and Bresin's named settings."""

from functools import partial

from rules.onset import bresin
from rules.palettes.controls import OPTIONS, TARGETS, Option, control_for, setting
from tui.screen.controller import Controller
from tui.screen.dialogs.form import Field, Form
from tui.screen.host import Host


def show_options(app: Host) -> None:
    options = [_option(app.controller, option) for option in OPTIONS.values()]
    named = [_named(app.controller, rule) for rule in bresin.NAMED]
    app.push_screen(Form(app, "Options", [*options, "Bresin's named settings", *named]))


def use_named(controller: Controller, rule: str, name: str) -> None:
    controller.set_values(*setting(rule, name))


def _option(controller: Controller, option: Option) -> Field:
    choices = {choice: choice for choice in option.choices}
    get = partial(controller.option, option.name)
    return Field(
        option.label,
        option.sentence,
        choices,
        get,
        lambda word: controller.set_values({}, {option.name: word}),
    )


def _named(controller: Controller, rule: str) -> Field:
    names = list(bresin.NAMED[rule])
    chosen: list[str] = []  # two names may stand for one setting

    def get() -> str | None:
        for name in (*chosen, *names):
            k, options = bresin.NAMED[rule][name]
            if controller.value(TARGETS[rule][0]) == k and all(
                controller.option(key) == options[key] for key in options
            ):
                return name
        return None

    def put(name: str) -> None:
        chosen[:] = [name]
        use_named(controller, rule, name)

    sentence = f"Sets the slider and turns the curves on: {', '.join(names)}."
    return Field(
        control_for(rule).label,
        sentence,
        {name: name for name in names},
        get,
        put,
        lambda _: "as the slider is",
    )
