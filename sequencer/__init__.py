"""Deltas and k-values to timed MIDI."""
