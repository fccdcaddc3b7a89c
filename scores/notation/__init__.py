"""Readers of notation: MusicXML, MEI and Humdrum."""
