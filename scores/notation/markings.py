"""Marks that reach beyond their own note head: slurs, ties, articulations, glissandos and the like."""

from bisect import bisect_left
from collections import defaultdict
from itertools import groupby, pairwise

from scores.notation.directions import SFORZANDO, dynamics_in
from scores.notation.page import STEP_PITCHES, Head, Page, Place, key_alter, natural_pitch

Stem = list[Head]  # a note or chord


def spread_marks(page: Page) -> None:
    """Give every head the marks that apply to it."""
    voices: defaultdict[tuple[int, int], list[Stem]] = defaultdict(list)
    for stem in sorted(stems_of(page.heads), key=_moment):
        voices[stem[0].part, stem[0].voice].append(stem)
        if len(stem) > 1 or stem[0].marks:
            _share(stem)
    _mark_slurs(voices)
    for stems in voices.values():
        _find_glides(page, stems)
    _mark_tie_ends(page)
    _mark_sforzandos(page)
    _find_neighbours(page.heads)


def stems_of(heads: list[Head]) -> list[Stem]:
    stems: list[Stem] = []
    for head in heads:
        if head.in_chord and stems and (stems[-1][0].part, stems[-1][0].place) == (head.part, head.place):
            stems[-1].append(head)
        else:
            stems.append([head])
    return stems


def _moment(stem: Stem) -> tuple[Place, bool]:
    return stem[0].place, not stem[0].grace


def _share(stem: Stem) -> None:
    """Exporters print a chord's articulation and tremolo on one of its heads."""
    marks = frozenset().union(*(head.marks for head in stem))
    if {"staccato", "tenuto"} <= marks:
        marks = marks - {"staccato", "tenuto"} | {"portato"}
    tremolo = next((h.ornament for h in stem if h.ornament and h.ornament.shape.startswith("tremolo")), None)
    rolled = next((head for head in stem if head.roll), None)
    for head in stem:
        head.marks, head.ornament = marks, head.ornament or tremolo
        if rolled and not head.roll:
            head.roll, head.roll_down = rolled.roll, rolled.roll_down


def _mark_slurs(voices: dict[tuple[int, int], list[Stem]]) -> None:
    ends: list[tuple[tuple[Place, bool], int, tuple[int, int], Stem]] = [
        (_moment(stem), position, voice, stem)
        for voice, stems in voices.items()
        for position, stem in enumerate(stems)
        if any(head.slur_starts or head.slur_ends for head in stem)
    ]
    # A slur's number is free again once it ends, and two voices may use the same number at once.
    begun: defaultdict[tuple[int, str], dict[tuple[int, int], int]] = defaultdict(dict)
    for moment, position, voice, stem in sorted(ends, key=lambda end: end[:3]):
        for label in dict.fromkeys(label for head in stem for label in head.slur_ends):
            if unended := begun[voice[0], label]:
                owner = voice if voice in unended else next(reversed(unended))
                first = unended.pop(owner)
                last = position if owner == voice else bisect_left(voices[owner], moment, key=_moment)
                _slur(voices[owner][first:last], stem)
        for label in (label for head in stem for label in head.slur_starts):
            begun[voice[0], label][voice] = position


def _slur(under: list[Stem], last: Stem) -> None:
    for head in (head for stem in under for head in stem):
        head.marks |= {"legato"}
    # A slur from a grace note to its main note is no phrasing.
    if main := [stem for stem in under if not stem[0].grace]:
        for head in main[0]:
            head.marks |= {"slur-start"}
        for head in last:
            head.marks |= {"slur-end"}


def _find_glides(page: Page, stems: list[Stem]) -> None:
    """Give each glissando the keys on its way: the white ones, or all of them for a slide or a short way."""
    for stem, following in pairwise([*stems, []]):
        gliding = [head for head in stem if head.glide]
        if not gliding:
            continue
        if not following or following[0].place[0] > stem[0].place[0] + 1:
            page.omit(stem[0].place[0], "glissandos that lead to no note")
            continue
        targets = sorted((head.pitch + head.transposition for head in following), reverse=True)
        for head in (head for head in gliding if not head.drum):
            rank = sum(other.pitch > head.pitch for other in stem)
            start, target = head.pitch + head.transposition, targets[min(rank, len(targets) - 1)]
            step = 1 if target > start else -1
            between = range(start + step, target, step)
            white = tuple(pitch for pitch in between if pitch % 12 in STEP_PITCHES)
            head.glide_pitches = white if white and head.glide == "glissando" else tuple(between)


def _mark_tie_ends(page: Page) -> None:
    """Let a tie end unmarked in a file that marks no ends, or in a second ending, out of its reach."""
    marked = any(head.tie_end for head in page.heads)
    for head in page.heads:
        index, offset_q = head.place
        head.tie_end |= not marked or (offset_q == 0 and min(page.measures[index].ending or {1}) > 1)


def _mark_sforzandos(page: Page) -> None:
    signs = [
        s for s in page.signs if s.kind == "words" and any(map(SFORZANDO.fullmatch, dynamics_in(s.text)))
    ]
    struck: dict[tuple[int, Place], list[Head]] = {(sign.part, sign.place): [] for sign in signs}
    for head in page.heads:
        if not head.grace and (head.part, head.place) in struck:
            struck[head.part, head.place].append(head)
    for part, place, staff in {(sign.part, sign.place, sign.staff) for sign in signs}:
        heads = struck[part, place]
        for head in [head for head in heads if head.staff == staff] or heads:
            head.marks |= {"sforzando"}


def _find_neighbours(heads: list[Head]) -> None:
    """Pitch each ornament by its own accidentals, else by those earlier in the bar, else by the key."""
    ornamented = {head.place[0] for head in heads if head.ornament}
    ordered = sorted(
        (head for head in heads if head.place[0] in ornamented),
        key=lambda head: (head.part, head.staff, head.place),
    )
    for _, in_bar in groupby(ordered, key=lambda head: (head.part, head.staff, head.place[0])):
        pitches: dict[int, int] = {}
        for head in in_bar:
            pitches[head.degree] = head.pitch
            if head.ornament and head.drum:
                head.neighbours = (0, 0)
            elif head.ornament:
                lower = _neighbour(head, -1, head.ornament.lower_alter, pitches)
                upper = _neighbour(head, 1, head.ornament.upper_alter, pitches)
                head.neighbours = (
                    -(head.ornament.lower_semitones or max(-lower, 1)),
                    head.ornament.upper_semitones or max(upper, 1),
                )


def _neighbour(head: Head, step: int, alter: int | None, pitches: dict[int, int]) -> int:
    degree = head.degree + step
    if alter is not None:
        return natural_pitch(degree) + alter - head.pitch
    interval = pitches.get(degree, natural_pitch(degree) + key_alter(degree, head.sharps)) - head.pitch
    return max(min(interval, 2), -2)  # an augmented second is played only where it is asked for
