"""Driving the engine in virtual time, and writing what it played."""
