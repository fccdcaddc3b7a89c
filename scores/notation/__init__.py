"""The printed page that every notation reader fills in, and how it is played out into a score."""
