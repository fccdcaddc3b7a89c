"""Moved to scores.mus.values."""

from scores.mus.values import DYNAMICS_DB

__all__ = ["DYNAMICS_DB"]
