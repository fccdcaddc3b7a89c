from tests.sequencer.outputs.stand_in import midi

__all__ = ["midi"]
