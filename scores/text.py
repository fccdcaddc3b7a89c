"""Moved to scores.files.text."""

from scores.files.text import read_bytes

__all__ = ["read_bytes"]
