"""Written music: the score model, its readers, analysis and the bundled pieces."""

from scores.errors import ScoreError, ScoreWarning

__all__ = ["ScoreError", "ScoreWarning"]
