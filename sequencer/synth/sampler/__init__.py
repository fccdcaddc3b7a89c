"""Playing sampled instruments, from a SoundFont or from the simple tones that stand in for one."""
