"""The step function: given the time and commands, it returns the MIDI that is due."""
