"""How large a score may be. Each limit is far above real music, and keeps a broken file from hanging us."""

from pathlib import Path

from scores.errors import ScoreError

MAX_UNZIPPED_BYTES = 256 * 2**20
MAX_MUS_BYTES = 32 * 2**20
MAX_NOTES = 500_000  # after repeats are unfolded
MAX_VOICES = 1_000
MAX_BARS = 100_000
MAX_NESTING = 64
MAX_LENGTH_MS = 24 * 3_600_000

SAME_MS = 0.01  # times and lengths that are this close are equal


def check_count(path: Path, count: int, limit: int, things: str) -> None:
    """Refuse a score that has more than `limit` of some `things`, such as "notes"."""
    if count > limit:
        raise ScoreError(f"{path}: more than the limit of {limit:,} {things}")


def check_length(path: Path, length_ms: float) -> None:
    if not length_ms <= MAX_LENGTH_MS:  # put this way round, it refuses NaN too
        raise ScoreError(
            f"{path}: lasts longer than the limit of {MAX_LENGTH_MS // 3_600_000} hours; "
            "check its tempo and note lengths"
        )
