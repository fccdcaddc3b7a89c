"""What the readers of MusicXML and MEI share."""
