"""The review of a soloist's run-through, in words."""

from collections.abc import Mapping

from sequencer.following.review import Review

_MOST_BARS = 12  # in a line: the worst ones


def review_lines(review: Review) -> list[str]:
    if not review.fits:
        return [f"The {_notes(review.played)} played did not fit the part. Are the piece and the part right?"]
    hurried = {bar: round(100 * (tempo - 1)) for bar, tempo in review.hurried.items()}
    return [
        f"You played {_notes(review.played)}, and {review.played - sum(review.wrong.values())} were right.",
        *_line("Wrong notes", review.wrong, "{}"),
        *_line("Missed notes", review.missed, "{}"),
        *(_line("Hurried", hurried, "+{}%") or ["No bar was hurried."]),
    ]


def _notes(count: int) -> str:
    return f"{count} note{'s' * (count != 1)}"


def _line(label: str, by_bar: Mapping[int, int], amount: str) -> list[str]:
    worst = sorted(sorted(by_bar, key=lambda bar: (-by_bar[bar], bar))[:_MOST_BARS])
    bars = ", ".join(f"{bar} ({amount.format(by_bar[bar])})" for bar in worst)
    more = f", and {len(by_bar) - len(worst)} more" * (len(by_bar) > len(worst))
    return [f"{label} in bar{'s' * (len(by_bar) > 1)} {bars}{more}."] if by_bar else []
