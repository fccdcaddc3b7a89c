"""What a palette, style, map, model or other setting can do wrong."""


class SettingsError(ValueError):
    """A setting cannot be used. The message names the file or value, and the mend."""


class SettingsWarning(UserWarning):
    """A setting was taken, but part of it has no effect."""
