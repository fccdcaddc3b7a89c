"""Pairing a recording's notes with a score's."""
