"""Performance rules, and the palettes that weigh them."""

from rules.errors import SettingsError, SettingsWarning
from rules.loading import load_piece

__all__ = ["SettingsError", "SettingsWarning", "load_piece"]
