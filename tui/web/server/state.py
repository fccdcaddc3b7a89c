"""The engine's state in the page's words."""

from bisect import bisect_right
from typing import Any, NamedTuple

from rules.catalogue import RULES
from rules.palettes.palette import CORNERS, Pad
from rules.palettes.palette_file import EMOTIONS, emotion_pad, load_emotion
from rules.palettes.simple import SIMPLE
from rules.voices import voice_groups
from sequencer.events import Snapshot
from sequencer.expression.weights import effective_controls
from sequencer.timeline import SNAP_MS, Timeline
from tui.web.titles import title_of

_DRIFT_MS = 5.0  # a page's own reckoning of the place may be this far out,
_REFRESH_MS = 400.0  # and this old


class Place(NamedTuple):
    state: str
    time_ms: float  # the engine's
    position_ms: float
    rate: float
    until_ms: float  # the position that it will not pass without more news
    loop_ms: tuple[float, float] | None
    late_ms: float  # how long after the engine the output is heard

    @classmethod
    def of(cls, snapshot: Snapshot, timeline: Timeline, late_ms: float) -> "Place":
        rehearsal, position_ms, until_ms = snapshot.rehearsal, snapshot.position_ms, snapshot.length_ms
        loop_ms = rehearsal.loop and timeline.span(*rehearsal.loop, position_ms)
        if rehearsal.baton == "strict":
            beats_ms = timeline.beats(rehearsal.beat_q)[0]
            following = bisect_right(beats_ms, position_ms)
            until_ms = beats_ms[following] - SNAP_MS if following < len(beats_ms) else until_ms
        elif loop_ms:
            until_ms = loop_ms[1] - SNAP_MS
        time_ms, position_ms, until_ms = (round(ms, 2) for ms in (snapshot.time_ms, position_ms, until_ms))
        return cls(snapshot.state, time_ms, position_ms, round(snapshot.rate, 4), until_ms, loop_ms, late_ms)

    def follows_from(self, sent: "Place") -> bool:
        """Whether a page that was sent the other can tell this one by itself."""
        age_ms = self.time_ms - sent.time_ms
        drift_ms = abs(sent.position_ms + sent.rate * age_ms - self.position_ms)
        alike = self._replace(time_ms=sent.time_ms, position_ms=sent.position_ms, rate=sent.rate) == sent
        alike &= bool(self.rate) == bool(sent.rate)
        return alike and drift_ms <= _DRIFT_MS * self.rate and 0 <= age_ms < _REFRESH_MS


def piece_state(timeline: Timeline) -> dict[str, Any]:
    piece = timeline.piece
    effective = effective_controls(piece)
    sliders = [
        {name: getattr(slider, name) for name in ("label", "sentence", "low", "high", "step", "unit")}
        for slider in SIMPLE
    ]
    return {
        "title": title_of(piece),
        "voices": list(voice_groups(piece)),
        "sliders": sliders,
        "rules": [
            {"number": number, "label": rule.label, "sentence": rule.sentence}
            for number, rule in enumerate(RULES)
            if any(f"{rule.name}.{side}" in effective for side in rule.sides)
        ],
    }


def pad_state(pad: Pad | None) -> dict[str, Any]:
    pad = pad or emotion_pad()
    labels = [(corner.name, *place) for corner, place in zip(pad.corners, CORNERS.values(), strict=True)]
    emotions = [load_emotion(name) for name in EMOTIONS] if pad == emotion_pad() else []
    return {"corners": labels, "marks": [(each.name, *each.place) for each in emotions if each.place]}


def shared_state(snapshot: Snapshot) -> dict[str, Any]:
    """What a view-only page is told too."""
    spotlit = next((rule for rule in RULES if rule.name == snapshot.rehearsal.spotlight), None)
    return {
        "loop": snapshot.rehearsal.loop,
        "setting": snapshot.setting,
        "silences": bool(snapshot.rehearsal.mute or snapshot.rehearsal.solo),
        "spotlight": spotlit
        and {"number": RULES.index(spotlit), "text": f"{spotlit.label}: {spotlit.sentence}"},
    }


def control_state(snapshot: Snapshot, groups: list[list[int]]) -> dict[str, Any]:
    return {
        "point": snapshot.pad and [round(axis, 3) for axis in snapshot.pad],
        "positions": [round(slider.position(snapshot.values), 2) for slider in SIMPLE],
        "muted": [snapshot.rehearsal.mute.issuperset(voices) for voices in groups],
        "comparing": snapshot.comparing == "deadpan",
    }
