"""The manual's links lead somewhere, its commands parse, and its examples load."""

import re
import shlex

import pytest

from rules import load_piece
from rules.palettes.palette_file import load_palette
from sequencer import read_set_list
from sequencer.instruments.instrument_file import load_instrument
from sequencer.takes.reader import read_take
from tests.live import ROOT
from tui.cli import build_parser, joined

README, DOCS = ROOT / "README.md", ROOT / "docs"
INDEX = DOCS / "README.md"
PAGES = [README, *sorted(DOCS.rglob("*.md"))]
GUIDES = sorted((DOCS / "guides").glob("*.md"))


def text(page):
    return page.read_text(encoding="utf-8")


def links(page):
    found = re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text(page))
    return [((page.parent / (target or page.name)).resolve(), anchor) for target, anchor in found]


def linked_pages(page):
    return {path for path, _ in links(page)} & set(PAGES)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_links_and_commands(page):
    for path, anchor in links(page):
        assert path.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", text(path), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings
            ]
    for line in re.findall(r"^ *agogic ([a-z]+ [^\[\n]*)$", text(page), re.MULTILINE):
        build_parser(line.split()[0]).parse_args(joined(shlex.split(line, comments=True)))


def test_the_readme_leads_to_every_page_through_the_index():
    assert linked_pages(README) - set(GUIDES) == {INDEX}
    assert linked_pages(INDEX) == set(PAGES) - {README, INDEX}


@pytest.mark.parametrize("guide", GUIDES, ids=lambda guide: guide.name)
def test_a_guide_starts_with_its_command(guide):
    assert re.match(r"# .*\n\n(    |```sh\n)agogic ", text(guide))


@pytest.mark.parametrize(
    ("page", "load"),
    [
        ("guides/concert", read_set_list),
        ("reference/palettes", load_palette),
        ("reference/instruments", load_instrument),
        ("reference/takes", lambda path: read_take(path, load_piece("minuet"), ("minuet",))),
    ],
)
def test_the_examples_load(tmp_path, page, load):
    examples = re.findall(r"```(?:toml|text)\n(.*?)```", text(DOCS / f"{page}.md"), re.DOTALL)
    assert examples
    for example in examples:
        (tmp_path / "example.toml").write_text(example, encoding="utf-8")
        assert load(tmp_path / "example.toml")
