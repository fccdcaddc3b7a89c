"""A piece indexed by time, so that no step and no seek costs more as the piece grows."""

from sequencer.timeline.index import SNAP_MS, Timeline

__all__ = ["SNAP_MS", "Timeline"]
