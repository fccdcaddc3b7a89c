"""Articulation styles, and the maps that lay them over a piece."""
