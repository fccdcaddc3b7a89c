"""Moved to scores.segments.phrase_marks."""

from scores.segments.phrase_marks import phrase_spans

__all__ = ["phrase_spans"]
