"""Reading the header of a .pdm file: its name, key, tracks and columns."""

from dataclasses import replace
from typing import Any

from pdmfile import values
from pdmfile.keywords import FILETYPE, OUR_VERSION, TRACK_NUMBERS
from pdmfile.piece import DART_COLUMNS, DSL_COLUMNS, DT_COLUMNS, Track
from pdmfile.qlist import text_of

KEYWORDS = frozenset(
    {
        "FILETYPE",
        "VERSION",
        "HEADERSTART",
        "HEADEREND",
        "AGOGIC",
        "COLUMNS",
        "SCORENAME",
        "METER",
        "TEMPO",
        "KEY",
    }
    | {"TRACKNAME", "PART", "SYNTH", "VOL", "TRACKDELAY", *TRACK_NUMBERS}
)


def counted(args: list[str], count: int) -> list[str]:
    if len(args) != count:
        runs_on = any(word.isalpha() for word in args[count + 1 :])
        hint = "; is a semicolon missing?" if runs_on else ""
        raise ValueError(f"takes {count} value{'s' * (count != 1)}, but has {len(args)}{hint}")
    return args


class Header:
    def __init__(self) -> None:
        self.fields: dict[str, Any] = {}
        self.tracks: list[Track] = []
        self.columns = {"DT": DT_COLUMNS, "DSL": DSL_COLUMNS, "DART": DART_COLUMNS}
        self.declared = False

    def take(self, keyword: str, args: list[str]) -> None:
        match keyword:
            case "FILETYPE":
                if text_of(args).lower() != FILETYPE.lower():
                    raise ValueError(f"is {values.quoted(text_of(args))}, not {FILETYPE}")
                self.declared = True
            case "VERSION" | "HEADERSTART" | "HEADEREND":
                counted(args, 1)
            case "AGOGIC":
                if values.whole(counted(args, 1)[0], "the version", 1, 10**6) > OUR_VERSION:
                    raise ValueError(f"version {args[0]} was written by a newer Agogic; upgrade to read it")
            case "COLUMNS":
                self._add_columns(args)
            case "SCORENAME":
                self.fields["name"] = text_of(args)
            case "METER":
                self.fields["meter"] = values.meter(*counted(args, 2))
            case "TEMPO":
                self.fields["unit_us"] = values.real(counted(args, 1)[0], "the tempo", 1, 1e10)
            case "KEY":
                tonic, mode = counted(args, 2)
                self.fields["key"] = text_of([tonic]).capitalize(), text_of([mode]).lower()
            case _:
                self._set_track(keyword, args)

    def _add_columns(self, args: list[str]) -> None:
        kind = args[0].upper() if args else ""
        if kind not in self.columns:
            raise ValueError("must start with DT, DSL or DART")
        names = self.columns[kind] + tuple(text_of([word]).lower() for word in args[1:])
        if len(set(names)) < len(names):
            raise ValueError("names a column twice")
        if len(names) > values.MAX_COLUMNS:
            raise ValueError(f"has more than the limit of {values.MAX_COLUMNS} columns")
        self.columns[kind] = names

    def _set_track(self, keyword: str, args: list[str]) -> None:
        if not args:
            raise ValueError("needs a channel")
        channel = values.channel(args[-1])
        change: dict[str, Any]
        if keyword in ("TRACKNAME", "SYNTH"):
            change = {"name" if keyword == "TRACKNAME" else "synth": text_of(args[:-1])}
        elif keyword == "PART":
            part, staff, sung = counted(args[:-1][:3], 3)
            change = {
                "part": values.whole(part, "the part", 1, values.MAX_TRACKS),
                "staff": values.whole(staff, "the staff", 1, values.MAX_TRACKS),
                "sung": bool(values.whole(sung, "the sung flag", 0, 1)),
                "part_name": text_of(args[3:-1]),
            }
        elif keyword == "VOL":
            limit_db = values.MAX_LEVEL_DB
            change = {"volume_db": values.real(counted(args, 2)[0], "the volume", -limit_db, limit_db)}
        elif keyword == "TRACKDELAY":
            limit_ms = values.MAX_DELAY_MS
            change = {"delay_ms": values.real(counted(args, 2)[0], "the delay", -limit_ms, limit_ms)}
        else:
            field, low, high = TRACK_NUMBERS[keyword]
            change = {field: values.whole(counted(args, 2)[0], "the value", low, high)}
        on_channel = [index for index, track in enumerate(self.tracks) if track.channel == channel]
        if on_channel and keyword != "TRACKNAME":
            self.tracks[on_channel[-1]] = replace(self.tracks[on_channel[-1]], **change)
        elif len(self.tracks) < values.MAX_TRACKS:
            self.tracks.append(Track(channel=channel, **change))
        else:
            raise ValueError(f"passes the limit of {values.MAX_TRACKS} tracks")
