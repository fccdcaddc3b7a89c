"""Where MIDI goes: ports, the built-in piano, raw bytes, or nowhere."""
