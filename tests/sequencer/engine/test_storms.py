import random
from itertools import pairwise

import mido
import pytest

from sequencer import commands as c
from tests.making import Run, left_down, random_piece, rehearse
from tests.sequencer.guard.disklavier import Disklavier
from tests.sequencer.storm import storm


def weathered(seed, instrument, **choices):
    rng = random.Random(seed)
    run = Run(random_piece(rng), instrument=instrument)
    for time_ms, command in storm(rng, 80, **choices):
        run.at(time_ms, command)
        if isinstance(command, c.Pause | c.Stop | c.Panic):
            assert not left_down(run.messages)
    return run.at(time_ms, rehearse(loop=None, baton="off", fermatas="auto")).finish()


@pytest.mark.parametrize("seed", range(120))
def test_every_note_on_has_its_one_note_off_and_every_byte_is_valid(seed):
    run = weathered(seed, "generic")
    assert run.sounds
    assert not left_down(run.messages)
    assert all(a.time_ms <= b.time_ms for a, b in pairwise(run.messages))
    assert all(played.onset_ms <= played.offset_ms < 1e7 for played in run.played)
    for data in {message.data for message in run.messages}:
        assert bytes(mido.Message.from_bytes(data).bytes()) == data


@pytest.mark.parametrize("seed", range(60))
def test_no_storm_breaks_a_disklaviers_limits(seed):
    run = weathered(seed, ("disklavier", "disklavier-realtime")[seed % 2], instruments=False)
    piano = Disklavier(delay_on=not seed % 2).receive(run.messages)
    assert piano.faults == []
    assert piano.is_at_rest()
