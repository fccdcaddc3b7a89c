"""The SoundFont 2.04 format, and .sf3, which is the same with Ogg Vorbis samples. It needs no numpy."""
