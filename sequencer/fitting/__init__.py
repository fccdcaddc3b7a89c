"""The rule system run backwards: the settings that come closest to a recording."""
