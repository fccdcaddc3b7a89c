"""The generators: a voice's settings, by their numbers in section 8.1 of the SoundFont specification.

Times are in timecents (1200·log₂ of seconds), frequencies in cents above 8.176 Hz, levels in centibels, and
shares in tenths of a percent.
"""

START, END, LOOP_START, LOOP_END = 0, 1, 2, 3  # offsets in frames
COARSE_OFFSETS = {START: 4, END: 12, LOOP_START: 45, LOOP_END: 50}  # the same, in steps of COARSE_FRAMES
COARSE_FRAMES = 32768
MOD_LFO_TO_PITCH, VIBRATO_TO_PITCH, MOD_ENVELOPE_TO_PITCH = 5, 6, 7
CUTOFF, RESONANCE, MOD_LFO_TO_CUTOFF, MOD_ENVELOPE_TO_CUTOFF = 8, 9, 10, 11
MOD_LFO_TO_VOLUME, PAN = 13, 17
MOD_LFO, VIBRATO = 21, 23  # each starts a pair: delay and frequency
MOD_ENVELOPE, VOLUME_ENVELOPE = 25, 33  # each starts eight, in this order:
DELAY, ATTACK, HOLD, DECAY, SUSTAIN, RELEASE, KEY_TO_HOLD, KEY_TO_DECAY = range(8)
INSTRUMENT, KEY_RANGE, VELOCITY_RANGE, FIXED_KEY, FIXED_VELOCITY = 41, 43, 44, 46, 47
ATTENUATION, COARSE_TUNE, FINE_TUNE, SAMPLE, LOOP_MODE = 48, 51, 52, 53, 54
SCALE_TUNING, EXCLUSIVE_CLASS, ROOT_KEY = 56, 57, 58
COUNT = 59

LOOP_ALWAYS, LOOP_UNTIL_RELEASE = 1, 3
INSTANT = -12_000  # the shortest time: 1 ms

UNSIGNED = frozenset({INSTRUMENT, SAMPLE, KEY_RANGE, VELOCITY_RANGE})
INSTRUMENT_ONLY = frozenset(
    {
        *COARSE_OFFSETS,
        *COARSE_OFFSETS.values(),
        FIXED_KEY,
        FIXED_VELOCITY,
        LOOP_MODE,
        EXCLUSIVE_CLASS,
        ROOT_KEY,
    }
)

_ENVELOPES = (MOD_ENVELOPE, VOLUME_ENVELOPE)
_TIMES = [MOD_LFO, VIBRATO, *(e + part for e in _ENVELOPES for part in (DELAY, ATTACK, HOLD, DECAY, RELEASE))]
_DEFAULTS = dict.fromkeys(_TIMES, INSTANT) | dict.fromkeys((FIXED_KEY, FIXED_VELOCITY, ROOT_KEY), -1)
_DEFAULTS |= {CUTOFF: 13_500, SCALE_TUNING: 100}
DEFAULTS = tuple(float(_DEFAULTS.get(number, 0)) for number in range(COUNT))

_LIMITS = dict.fromkeys(_TIMES, (INSTANT, 8000))
_LIMITS |= dict.fromkeys((MOD_LFO + 1, VIBRATO + 1), (-16_000, 4500))
_LIMITS |= dict.fromkeys((MOD_LFO_TO_PITCH, VIBRATO_TO_PITCH, MOD_ENVELOPE_TO_PITCH), (-12_000, 12_000))
_LIMITS |= {e + part: (-1200, 1200) for e in _ENVELOPES for part in (KEY_TO_HOLD, KEY_TO_DECAY)}
_LIMITS |= {e + SUSTAIN: (0, 1000) for e in _ENVELOPES}
_LIMITS |= {ATTENUATION: (0, 1440), PAN: (-500, 500), MOD_LFO_TO_VOLUME: (-960, 960), SCALE_TUNING: (0, 1200)}
_LIMITS |= {RESONANCE: (0, 400)}  # the specification's 960 would let a damaged bank whistle at full scale
_LIMITS |= {VOLUME_ENVELOPE + RELEASE: (-7200, 8000)}  # under 16 ms would click
LOWEST, HIGHEST = zip(*(_LIMITS.get(number, (-(10**6), 10**6)) for number in range(COUNT)), strict=True)
