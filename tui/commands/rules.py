"""`agogic rules`: the catalogue, for the terminal or as the reference page."""

import argparse
from collections.abc import Iterator

from rules.catalogue import RULES, Rule
from rules.onset import bresin
from rules.palettes.controls import CONTROLS, MAIN_CONTROLS, MAX_K, OPTIONS, TARGETS
from rules.palettes.palette_file import load_palette
from rules.phrase_shapes import SHAPE_SETTINGS
from tui.reports.listing import print_listing

_INTRODUCTION = """\
# Rules and settings

`agogic rules --markdown` writes this page from the catalogue. A rule's k runs from -5 to 5: 0 is off,
and a negative k inverts it. `--k RULE=K` sets all its sides, and `--k RULE.SIDE=K` one. After each
side stands its k in the `default` palette. `--k` and [palettes](palettes.md) take the settings and
options too."""
_A_PHRASE_RULE = "phrase-arch-5"  # whose shape's settings stand for those of all


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--markdown", action="store_true", help="print the reference page")


def run(args: argparse.Namespace) -> None:
    if args.markdown:
        print(reference_page(), end="")
        return
    for heading, rows in _sections():
        print_listing(heading, [(name, f"{sentence} [{facts}]") for name, facts, sentence in rows])
    print(f"Set a rule with --k RULE=K, from {-MAX_K:g} to {MAX_K:g}, or one side with --k RULE.SIDE=K.")


def reference_page() -> str:
    lines = [_INTRODUCTION]
    for heading, rows in _sections():
        lines += ["", f"## {heading}", "", "| name | values | what it does |", "|---|---|---|"]
        lines += [f"| `{name}` | {facts} | {sentence} |" for name, facts, sentence in rows]
    return "\n".join(lines) + "\n"


def _is_listed(setting: str) -> bool:
    return "." not in setting or setting.startswith(_A_PHRASE_RULE)


def _sections() -> Iterator[tuple[str, list[tuple[str, str, str]]]]:
    default = load_palette("default").values

    def row(rule: Rule) -> tuple[str, str, str]:
        sides = ", ".join(f"{name.partition('.')[2]} {default.get(name, 0):g}" for name in TARGETS[rule.name])
        named = f" By name: {', '.join(bresin.NAMED[rule.name])}." if rule.name in bresin.NAMED else ""
        return rule.name, sides, rule.sentence + named

    yield (
        "Settings",
        [(c.name, f"{c.low:g} to {c.high:g} {c.unit}".strip(), c.sentence) for c in MAIN_CONTROLS],
    )
    for group in dict.fromkeys(rule.group for rule in RULES):
        yield group, [row(rule) for rule in RULES if rule.group == group]
    shape = {
        name.replace(_A_PHRASE_RULE, "RULE"): CONTROLS[name] for name in SHAPE_SETTINGS if _is_listed(name)
    }
    yield (
        "Shapes, where RULE is a phrase arch or ending",
        [(name, f"{c.low:g} to {c.high:g}", c.sentence) for name, c in shape.items()],
    )
    yield (
        "Options",
        [(option.name, ", ".join(option.choices), option.sentence) for option in OPTIONS.values()],
    )
