"""Giving the engine real time and a real output."""
