"""Blind listening tests: their trials, the screen, the answers and their summary."""
