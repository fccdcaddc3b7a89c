"""Deltas times k-values to one note's time, level and length."""
