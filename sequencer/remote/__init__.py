"""Control from outside: MIDI knobs and keys, and OSC."""
