"""The built-in sound: a computed piano and a SoundFont player, for the speaker and for audio files."""
