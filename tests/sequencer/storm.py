"""Random commands, as wild as the engine can be sent."""

from rules.palettes.controls import CONTROLS, OPTIONS
from rules.palettes.palette_file import load_palette
from sequencer import commands as c
from sequencer.instruments.instrument_file import load_instrument
from sequencer.rehearsal import FERMATAS
from tests.making import rehearse

INSTRUMENTS = [load_instrument(name) for name in ("generic", "disklavier", "disklavier-realtime")]
PALETTES = [load_palette(name) for name in ("deadpan", "kv1", "angry")]
SADNESS = load_palette("sadness")


def command(rng, *, instruments=True):
    glide = rng.choice(({}, {}, {"glide_ms": rng.uniform(0, 900)}, {"glide_bars": rng.uniform(0, 2)}))
    control, option = rng.choice(list(CONTROLS.values())), rng.choice(list(OPTIONS.values()))
    first = rng.randint(1, 4)
    makers = [
        *[c.Play] * 4,
        *[lambda: c.Tap(rng.choice((None, 20, 127)))] * 5,
        *(c.Pause, c.PlayOrPause, c.Swap, c.Store, c.Record),
        lambda: rng.choice((c.Stop(), c.Panic())),
        lambda: c.Seek(rng.uniform(-100, 12000)),
        lambda: c.GoTo(rng.randint(1, 4), rng.choice((1, 2.5))),
        lambda: c.Set({control.name: rng.uniform(control.low, control.high)}, **glide),
        lambda: c.Set(
            {"tempo": rng.choice((0.25, 4)), "lead": rng.choice((-2, 0, 2)), "level": rng.uniform(-30, 30)}
        ),
        lambda: c.Set(options={option.name: rng.choice(option.choices)}),
        lambda: c.use_palette(rng.choice(PALETTES), **glide)[1],
        lambda: c.MovePad(rng.uniform(-1, 1), rng.choice((None, rng.uniform(-1, 1))), **glide),
        lambda: rehearse(loop=rng.choice((None, (first, first), (first, 4)))),
        lambda: rehearse(
            baton=rng.choice(("off", "off", "follow", "strict")), beat_q=rng.choice((None, 0.5, 3))
        ),
        lambda: rehearse(transpose=rng.randint(-24, 24), seed=rng.randrange(9), tap_level=rng.random() < 0.5),
        lambda: rehearse(mute=rng.sample(range(3), rng.randint(0, 1)), balance_db={1: rng.uniform(-9, 9)}),
        lambda: rehearse(
            metronome=rng.random() < 0.5, clock=rng.random() < 0.5, count_in=rng.choice((0, 0, 1))
        ),
        lambda: rehearse(spotlight=rng.choice((None, "legato", "punctuation"))),
        lambda: rehearse(
            speed=rng.choice((0.5, 1, 2)), speed_step=rng.choice((0, 0.2)), count_each_pass=rng.random() < 0.3
        ),
        lambda: rehearse(bars=rng.choice((None, (first, first), (first, 4))), fermatas=rng.choice(FERMATAS)),
        lambda: rehearse(sound=rng.choice(({}, {1: "oboe"}, {2: "piano"}))),
        lambda: rng.choice(
            (c.Undo(), c.Compare("deadpan"), c.Compare("kept"), c.Home("start"), c.Emotion(SADNESS))
        ),
        *[lambda: c.UseInstrument(rng.choice(INSTRUMENTS))] * instruments,
    ]
    return rng.choice(makers)()


def storm(rng, count, **choices):
    """Yield (time, command), on whole microseconds as the scheduler gives them."""
    time_ms = 0.0
    for _ in range(count):
        time_ms = round(time_ms + rng.choice((0.001, rng.uniform(0, 30), rng.uniform(100, 900))), 3)
        yield time_ms, command(rng, **choices)
