"""The instruments that a MusicXML part lists, and its changes from one to another."""

from scores.notation.instruments import program_by_name, program_by_sound
from scores.notation.page import Part
from scores.xml.document import Element
from scores.xml.values import child_number, words


class Instruments:
    def __init__(self, entry: Element) -> None:
        """`entry` is a <score-part>."""
        name = words(entry.find("part-name"))
        self.drum_keys = {
            drum.get("id"): key - 1
            for drum in entry.iterfind("midi-instrument")
            if (key := round(child_number(drum, "midi-unpitched", 0, 128)))
        }
        listed = entry.findall("score-instrument")
        first = words(listed[0].find("instrument-name")) if listed else ""
        self.programs = {each.get("id"): _described(each, name) for each in listed}
        self.programs |= {
            each.get("id"): n for each in entry.iterfind("midi-instrument") if (n := _program(each))
        }
        stated = round(child_number(entry, "midi-instrument/midi-program", 0, 128))
        sound = program_by_sound(words(entry.find("score-instrument/instrument-sound")))
        self.part = Part(name=name or first, program=stated or sound or program_by_name(f"{name} {first}"))

    def drum_key(self, instrument: Element | None) -> int | None:
        if instrument is None:
            return next(iter(self.drum_keys.values())) if len(self.drum_keys) == 1 else None
        return self.drum_keys.get(instrument.get("id"))

    def change(self, sound: Element) -> int | None:
        """Return the program that a <sound> changes to, if it does."""
        changes = {each.get("id"): _described(each, "") for each in sound.iterfind("instrument-change")}
        changes |= {each.get("id"): n for each in sound.iterfind("midi-instrument") if (n := _program(each))}
        self.programs |= changes
        return next(iter(changes.values()), None)


def _program(instrument: Element) -> int:
    return round(child_number(instrument, "midi-program", 0, 128))


def _described(instrument: Element, part_name: str) -> int:
    by_sound = program_by_sound(words(instrument.find("instrument-sound")))
    return by_sound or program_by_name(words(instrument.find("instrument-name")) or part_name)
