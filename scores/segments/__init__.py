"""A score as the KTH rules count it: notes, chords and rests in single lines."""

from scores.segments.lines import Place, segmentation

__all__ = ["Place", "segmentation"]
