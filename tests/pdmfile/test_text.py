"""Text in the encodings that editors save."""

from pathlib import Path

import pytest

from pdmfile.text import decode
from rules import SettingsError
from rules.palettes.palette_file import load_palette


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("ゆっくり表情", "cp932"),
        ("Träumerei à l’aise", "cp1252"),
        ("Rêverie", "utf-16"),
        ("ÄÖü", "utf-8-sig"),
    ],
)
def test_text_is_the_same_in_any_usual_encoding(text, encoding):
    assert decode(f"{text}\r\n".encode(encoding), Path("a")) == f"{text}\n"


def test_a_settings_file_that_shift_jis_breaks_is_refused_by_that_name(tmp_path):
    (tmp_path / "a.toml").write_bytes('name = "表"\n'.encode("cp932"))  # its second byte is a backslash
    with pytest.raises(SettingsError, match="Shift-JIS, save it as UTF-8"):
        load_palette(tmp_path / "a.toml")
