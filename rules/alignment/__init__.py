"""Pairing the notes of a recording with those of a piece."""
