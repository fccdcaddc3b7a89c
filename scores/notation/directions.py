"""Dynamics, hairpins, gradual changes of tempo, fermatas and expressive words, in time."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from scores.clock import Clock
from scores.model import Direction
from scores.notation import tempo_words
from scores.notation.form import jump_in
from scores.notation.page import Page, Sign
from scores.notation.route import Visit, along, in_force, tidy
from scores.notation.tempo_plan import Setting

SFORZANDO = re.compile(r"sf+z?p*|f+z|rfz?|rinf|f+p+")
_LEVEL = re.compile(r"p{1,6}|f{1,6}|mp|mf")
_SPELLED_OUT = {"pianissimo": "pp", "piano": "p", "forte": "f", "fortissimo": "ff"}
_GROWING = re.compile(r"\b(?:cresc\w*|cres|cre|rinforz\w*|zunehmend|anschwellend|steigernd|louder)\b")
_FADING = re.compile(
    r"\b(?:dim|dimin\w*|decr\w*|calando|smorz\w*|morendo|perdendo\w*|abnehmend|verklingend|softer|fading)\b"
)
_TEMPO_KINDS = ("ritardando", "accelerando")


def dynamics_in(text: str) -> list[str]:
    """Return the dynamic marks in a text such as "p dolce". Initials such as "F. Chopin" are not."""
    if text.lower() in _SPELLED_OUT and text.islower():
        return [_SPELLED_OUT[text]]
    tokens = re.findall(r"[^\s,()\[\]]+", text)
    marks = [token for token in tokens if _LEVEL.fullmatch(token) or SFORZANDO.fullmatch(token.rstrip("."))]
    return [mark.rstrip(".") for mark in marks]


def make_directions(
    page: Page, route: list[Visit], clock: Clock, plan: list[Setting]
) -> tuple[Direction, ...]:
    found = [*_levels(page, route, clock), *_spans(page, route, clock)]
    restarts_q = {visit.time_q(0) for visit in route if visit.jumped}
    restarts_q |= {time_q for time_q, _ in along(route, plan)}
    found += _resumptions(found, sorted(map(clock.ms, restarts_q)))
    # Every part may print the same "rit."; an "a tempo" goes before a change that starts with it.
    unique = {(d.onset_ms, d.kind, d.part, d.staff, d.text if d.part is not None else ""): d for d in found}
    return tuple(sorted(unique.values(), key=lambda d: (d.onset_ms, d.kind != "a-tempo")))


def _levels(page: Page, route: list[Visit], clock: Clock) -> Iterator[Direction]:
    levels: defaultdict[int, list[Sign]] = defaultdict(list)
    accents: list[Sign] = []
    for sign in page.signs:
        for mark in dynamics_in(sign.text) if sign.kind == "words" else ():
            (levels[sign.part] if _LEVEL.fullmatch(mark) else accents).append(replace(sign, text=mark))
    for timed in (*(in_force(route, signs) for signs in levels.values()), along(route, accents)):
        for time_q, sign in timed:
            yield Direction(
                kind="dynamic", onset_ms=clock.ms(time_q), text=sign.text, part=sign.part, staff=sign.staff
            )


def _spans(page: Page, route: list[Visit], clock: Clock) -> list[Direction]:
    found: list[Direction] = []
    unended: dict[tuple[int, str, str], list[int]] = {}  # indexes into `found`
    worded: dict[int, list[int]] = {}  # each part's latest words, which dashes may prolong
    # At one place an end belongs to the earlier span, whatever the order in the file.
    for time_q, sign in along(route, sorted(page.signs, key=lambda sign: not sign.kind.endswith("-end"))):
        time_ms = clock.ms(time_q)
        match sign.kind:
            case "words":
                new = list(_from_words(sign, time_ms))
                worded[sign.part] = list(range(len(found), len(found) + len(new)))
                found += new
            case "crescendo" | "diminuendo":
                unended[sign.part, "hairpin-end", sign.label] = [len(found)]
                found.append(Direction(kind=sign.kind, onset_ms=time_ms, part=sign.part, staff=sign.staff))
            case "dashes":
                unended[sign.part, "dashes-end", sign.label] = worded.get(sign.part, [])
            case "hairpin-end" | "dashes-end":
                for index in unended.pop((sign.part, sign.kind, sign.label), ()):
                    found[index] = replace(found[index], end_ms=time_ms)
            case "fermata":
                found.append(
                    Direction(kind="fermata", onset_ms=time_ms, end_ms=clock.ms(tidy(time_q + sign.value)))
                )
    return _one_fermata_at_a_time(found)


def _one_fermata_at_a_time(found: list[Direction]) -> list[Direction]:
    """Of fermatas that overlap in several voices keep the last to start, which is where all of them wait."""
    kept: list[Direction] = []
    for fermata in sorted(
        (d for d in found if d.kind == "fermata"), key=lambda d: (d.onset_ms, -(d.end_ms or 0))
    ):
        if kept and fermata.onset_ms < (kept[-1].end_ms or 0):
            kept.pop()
        kept.append(fermata)
    return [d for d in found if d.kind != "fermata"] + kept


def _from_words(sign: Sign, time_ms: float) -> Iterator[Direction]:
    text, simple = sign.text.lower(), tempo_words.simplified(sign.text)
    in_part = Direction(kind="words", onset_ms=time_ms, text=text, part=sign.part, staff=sign.staff)
    found = []
    if tempo_words.is_in_tempo(text) or tempo_words.is_first_tempo(text):
        found.append(Direction(kind="a-tempo", onset_ms=time_ms, text=text))
    if change := tempo_words.gradual_change(text):
        found.append(Direction(kind=change, onset_ms=time_ms, text=text))
    if _GROWING.search(simple):
        found.append(replace(in_part, kind="crescendo"))
    elif _FADING.search(simple):
        found.append(replace(in_part, kind="diminuendo"))
    yield from found
    marks = dynamics_in(sign.text)
    said = " ".join(word for word in simple.split() if word not in marks)
    if not found and re.search("[a-z]{3}", said) and not jump_in(text):
        yield in_part


def _resumptions(found: list[Direction], restarts_ms: list[float]) -> list[Direction]:
    """Return an "a tempo" for each new tempo or jump that ends a ritardando or accelerando."""
    events = [(time_ms, 0) for time_ms in restarts_ms]
    events += [(d.onset_ms, -1) for d in found if d.kind == "a-tempo"]
    events += [(d.onset_ms, 1) for d in found if d.kind in _TEMPO_KINDS]
    added, changing = [], False
    for time_ms, event in sorted(events):
        if event == 0 and changing:
            added.append(Direction(kind="a-tempo", onset_ms=time_ms))
        changing = event == 1
    return added
