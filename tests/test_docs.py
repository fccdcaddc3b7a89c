"""The manual's links lead somewhere, its commands parse, and its examples load."""

import re
import shlex

import pytest

from rules import load_piece
from rules.palettes.palette_file import load_palette
from sequencer.instruments.instrument_file import load_instrument
from sequencer.takes.reader import read_take
from tests.live import ROOT
from tui.cli import build_parser, joined

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def text(page):
    return page.read_text(encoding="utf-8")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_commands(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text(page)):
        path = page.parent / (target or page.name)
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", text(path), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings
            ]
    for line in re.findall(r"^ *agogic ([a-z]+ [^\[\n]*)$", text(page), re.MULTILINE):
        build_parser(line.split()[0]).parse_args(joined(shlex.split(line, comments=True)))


def test_the_readme_leads_to_every_page():
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in text(PAGES[0])] == []


@pytest.mark.parametrize(
    ("page", "load"),
    [
        ("palettes", load_palette),
        ("instruments", load_instrument),
        ("takes", lambda path: read_take(path, load_piece("minuet"), ("minuet",))),
    ],
)
def test_the_examples_load(tmp_path, page, load):
    examples = re.findall(r"```(?:toml|text)\n(.*?)```", text(ROOT / "docs" / f"{page}.md"), re.DOTALL)
    assert examples
    for example in examples:
        (tmp_path / "example.toml").write_text(example, encoding="utf-8")
        assert load(tmp_path / "example.toml")
