"""The reader of Standard MIDI Files."""
