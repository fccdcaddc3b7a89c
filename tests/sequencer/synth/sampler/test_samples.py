import numpy as np
import pytest

from sequencer.synth.sampler import samples as module
from sequencer.synth.sampler.samples import FIRST_FRAMES, Samples
from sequencer.synth.sf2.font import Font, SampleHeader
from tests.sequencer.synth.fonts import Sample, write_font
from tests.sequencer.synth.listening import on, play

WHOLE = 20 * FIRST_FRAMES


def store(reads, **options):
    def decode(header, frames):
        reads.append((header.root_key, frames))
        return np.zeros(min(frames, WHOLE), np.int16), WHOLE

    return Samples(Font("", {}, [], [SampleHeader("", 1, key) for key in range(9)]), decode, **options)


def test_live_the_starts_are_read_before_their_notes_and_the_rest_before_it_is_reached():
    samples = store(reads := [], read_ahead=True)
    samples.expect([3, 4])
    samples.wait()
    sample = samples.get(4)
    assert reads == [(3, FIRST_FRAMES), (4, FIRST_FRAMES)]
    samples.reach(sample, FIRST_FRAMES // 2)
    samples.wait()
    samples.close()
    assert FIRST_FRAMES < len(sample.pcm) < WHOLE


def test_past_the_limit_the_longest_unused_are_forgotten(monkeypatch):
    monkeypatch.setattr(module, "MAX_KEPT_BYTES", 3 * 2 * FIRST_FRAMES)
    samples = store(reads := [])
    for index in (0, 1, 2, 0, 3, 0, 2, 1):
        samples.get(index)
    assert [index for index, _ in reads] == [0, 1, 2, 3, 1]


@pytest.mark.parametrize("compressed", [False, True])
def test_a_long_sample_has_no_seam_where_more_of_it_is_read(tmp_path, compressed):
    wave = 0.5 * np.sin(np.arange(5 * FIRST_FRAMES) * (2 * np.pi / 200))
    bank = write_font(tmp_path / "a.sf2", {}, samples=[Sample(wave, rate_hz=48_000)], compressed=compressed)
    sound = play([on(0, 93, 127)], 840, bank, room=False)[0, 480:]
    assert np.allclose(sound[50:], sound[:-50], atol=0.01) and sound[-50:].max() > 0.2
