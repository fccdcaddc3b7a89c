"""The answers file: a CSV with a row for each answer, which may have been through a spreadsheet."""

import codecs
import csv
import io
import os
import re
import unicodedata
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, fields
from pathlib import Path

from pdmfile.files import plain, replacing
from pdmfile.text import read_text
from rules.config.tomlfile import known, naming, number, spelled, whole
from rules.errors import SettingsError
from sequencer.rendering.csv_file import text_cell
from tui.listening.trials import AB, CHOICE, EMOTION, EXPRESSIONS, LEADS, LEVER, TESTS

VERSION = 1
MAX_BYTES = 32 * 2**20
_DELIMITERS = ",;\t|"
_HEADER_LINES = 20  # a title may stand above the header
_DECIMAL_COMMA = re.compile(r"[-+\u2212]?\d*,\d+")


@dataclass(frozen=True, kw_only=True)
class Answer:
    test: str
    piece: str
    condition: str  # what was played: the emotion, the lever's way round, or the versions in their order
    answer: str = ""
    rejected: str = ""  # the other palette of an A/B test
    tempo: float | None = None
    lead: float | None = None
    listener: str = ""
    output: str = ""


_NEEDED = ("version", *(field.name for field in fields(Answer)))
COLUMNS = (*_NEEDED, "instrument", "seed", "trial", "seconds", "time")


@dataclass(frozen=True)
class _Table:
    delimiter: str
    header: list[str]
    rows: list[tuple[int, dict[str, str]]]  # each with its line


def read_answers(path: Path) -> list[Answer]:
    """Raises SettingsError."""
    answers = []
    for line, row in _table(path).rows:
        with naming(f"{path}: line {line}"):
            answers.append(_answer(row))
    return answers


def prepare(path: Path) -> None:
    """Make sure that answers can be added to a file, before anyone gives one. Raises SettingsError."""
    if os.path.exists(path):
        read_answers(path)
    _append(path, "")


def add_answer(path: Path, answer: Answer, circumstances: Mapping[str, str | float]) -> None:
    """Append a row in the file's own layout. `circumstances` are the other columns. Raises SettingsError."""
    _append(path, "")
    table = _table(path)
    commas = any(_DECIMAL_COMMA.fullmatch(row[name]) for _, row in table.rows for name in ("tempo", "lead"))
    values = {"version": VERSION, **vars(answer), **circumstances}
    line = io.StringIO()
    csv.writer(line, delimiter=table.delimiter).writerow(_cell(values.get(n), commas) for n in table.header)
    _append(path, line.getvalue())


def _cell(value: str | float | None, commas: bool) -> str:
    if value is None or isinstance(value, str):
        return text_cell(value or "")
    return f"{value:z.3f}".rstrip("0").rstrip(".").replace(".", "," if commas else ".")


def _append(path: Path, lines: str) -> None:
    """Start the file if it is empty, and turn it into UTF-8 if a spreadsheet saved it otherwise."""
    text = read_text(path, MAX_BYTES, SettingsError) if os.path.exists(path) else ""
    try:
        if not text.strip():
            lines = ",".join(COLUMNS) + "\r\n" + lines
        elif not text.endswith("\n"):
            lines = "\r\n" + lines
        if os.path.exists(path) and not _is_utf8(path.read_bytes()):
            with replacing(path) as draft:
                draft.write_text(text, "utf-8-sig", newline="\r\n")
        with path.open("ab") as file:
            # The mark tells a spreadsheet that this is UTF-8.
            file.write(codecs.BOM_UTF8 * (file.tell() == 0) + lines.encode())
            file.flush()
            os.fsync(file.fileno())
    except OSError as fault:
        raise SettingsError(f"{path}: cannot be written: {fault.strerror}") from None


def _is_utf8(data: bytes) -> bool:
    with suppress(UnicodeDecodeError):
        return "\0" not in data.decode()
    return False


def _table(path: Path) -> _Table:
    text = read_text(path, MAX_BYTES, SettingsError)
    if not text.strip():
        return _Table(",", list(COLUMNS), [])
    for delimiter in _DELIMITERS:
        reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
        try:
            for cells in reader:
                header = list(map(spelled, cells))
                if {"test", "answer"} <= set(header):
                    if lacking := [name for name in _NEEDED if name not in header]:
                        raise SettingsError(f"{path}: line {reader.line_num}: no column named {lacking[0]}")
                    rows = [(reader.line_num, _row(header, cells)) for cells in reader]
                    kept = [(line, row) for line, row in rows if _holds_an_answer(row)]
                    return _Table(delimiter, header, kept)
                if reader.line_num > _HEADER_LINES:
                    break
        except csv.Error as fault:
            raise SettingsError(f"{path}: line {reader.line_num}: {fault}") from None
    raise SettingsError(f"{path}: not a file of listening answers; name another with --answers")


def _row(header: list[str], cells: list[str]) -> dict[str, str]:
    texts = (unicodedata.normalize("NFKC", plain(cell)).strip().removeprefix("'") for cell in cells)
    return dict.fromkeys(header, "") | dict(zip(header, texts, strict=False))


def _holds_an_answer(row: Mapping[str, str]) -> bool:
    """Not a blank row, a total under the table, or the header of a file that was joined on."""
    return spelled(row["test"]) != "test" and any(row[name] for name in ("test", "condition", "answer"))


def _answer(row: dict[str, str]) -> Answer:
    if whole(_pointed(row["version"]), "version", 1, 10**6) > VERSION:
        raise SettingsError("was written by a newer Agogic; upgrade to read it")
    test = known(row["test"], TESTS, "test")
    condition, answer, tempo, lead = row["condition"], row["answer"], None, None
    if test in (LEVER, CHOICE):
        tempo = number(_pointed(row["tempo"]), "tempo", 0.25, 4)
        lead = number(_pointed(row["lead"]), "lead", -2, 2)
    if test == CHOICE:
        answer = known(answer, LEADS, "answer")
    elif test == EMOTION:
        condition, answer = known(condition, EXPRESSIONS, "condition"), known(answer, EXPRESSIONS, "answer")
    elif test == AB and not (answer and row["rejected"]):
        raise SettingsError("an A/B answer needs both its answer and its rejected palette")
    return Answer(
        test=test,
        piece=row["piece"],
        condition=condition,
        answer=answer,
        rejected=row["rejected"],
        tempo=tempo,
        lead=lead,
        listener=row["listener"],
        output=row["output"],
    )


def _pointed(cell: str) -> str:
    """No figure here reaches a thousand, so a comma can only be a decimal one."""
    return cell.replace(",", ".") if _DECIMAL_COMMA.fullmatch(cell) else cell
