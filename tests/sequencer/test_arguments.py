"""Every public call takes NumPy's numbers, and refuses a wrong argument with a documented error."""

import inspect
import math
import random
from dataclasses import fields
from pathlib import Path

import numpy as np
import pytest

from pdmfile import PdmError, read_pdm, write_pdm
from rules import SettingsError, load_piece
from scores import ScoreError
from sequencer import OutputError, Player, read_set_list, render
from sequencer.rehearsal import Rehearsal
from tests.making import scale

pytestmark = pytest.mark.filterwarnings("ignore")
ODD = (
    *(
        None,
        True,
        False,
        -1,
        0,
        1.5,
        10**400,
        math.nan,
        math.inf,
        1j,
        b"x",
        "",
        " ",
        "nonsense",
        "a\0b",
        "x" * 300,
    ),
    *(
        [],
        [None],
        [[1]],
        (1,),
        (1, None),
        {},
        {None: None},
        {1: []},
        {1},
        object(),
        Path("missing/a.mid"),
        "~nobody/a",
    ),
    *(np.float32(0.5), np.int64(2), np.True_, np.array([1, 2]), np.zeros((2, 2))),
)
MUSIC = scale(8)
AIDS = [*(field.name for field in fields(Rehearsal)), "bpm"]
RIGHT = {
    "piece": MUSIC,
    "out": "none",
    "name": "tempo",
    "value": 1,
    "x": 0,
    "y": 0,
    "bar": 1,
    "source": "minuet",
}
RIGHT |= {"path": "a.csv", "take": "a.take", "timeout_s": 0, "part": 1, "pitch": 60, "velocity": 64}
# These would open a socket or a device for a value that happens to be right.
OPENING = {
    "port": (None, 1.5, -1, [], object(), "a\0b"),
    "host": (None, 1.5, [], "a\0b"),
    "out": (None, 1, [], b"x"),
}


def attempts(function, errors, **right):
    """Call with each odd value in each place, and then with seeded pairs of them."""
    parameters = inspect.signature(function).parameters.values()
    names = [p.name for p in parameters if p.kind != p.VAR_KEYWORD]
    names += AIDS * any(p.kind == p.VAR_KEYWORD for p in parameters)
    given = {
        p.name: RIGHT.get(p.name) for p in parameters if p.default is p.empty and p.name in names
    } | right
    dice = random.Random(function.__name__)
    changes = [{name: value} for name in names for value in OPENING.get(name, ODD)]
    changes += [dice.choice(changes) | dice.choice(changes) for _ in range(20 * bool(changes))]
    for change in changes:
        try:
            result = function(**given | change)
        except errors as fault:
            assert str(fault), change
        except Exception as fault:
            pytest.fail(f"{function.__name__}({change!r:.200}) raised {fault!r:.200}")
        else:
            if isinstance(result, Player):
                result.close()


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    "name", [name for name in vars(Player) if name[0] != "_" and callable(getattr(Player, name))]
)
def test_a_wrong_argument_to_a_player(name):
    with Player(MUSIC, out="none") as player:
        right = {"port": -1} if name == "listen_osc" else {}
        attempts(getattr(player, name), (SettingsError, OutputError), **right)
        assert name == "close" or player.get("level") == 0 or name in ("set", "pad")
        assert player.wait(0) in (True, False)  # it raises if the engine has died


def test_a_wrong_argument_to_a_function():
    write_pdm(MUSIC, "a.pdm")
    attempts(Player, (SettingsError, OutputError), out="none")
    attempts(render, (SettingsError, OutputError))
    attempts(load_piece, (ScoreError, SettingsError, PdmError), source="a.pdm")
    attempts(read_set_list, SettingsError)
    attempts(read_pdm, PdmError)
    attempts(write_pdm, PdmError)


@pytest.mark.parametrize("change", [{"mute": None}, {"mute": False}, {"solo": True}, {"balance_db": None}])
def test_nothing_is_not_a_voice(change):
    with Player(MUSIC, out="none") as player, pytest.raises(SettingsError):
        player.rehearse(**change)


def test_numpys_numbers_are_numbers():
    with Player(MUSIC, out="none") as player:
        player.set("tempo", np.float32(2), glide_s=np.int8(0))
        player.set("anchor", np.True_)
        player.seek(np.int64(2))
        player.rehearse(loop=np.array([2, 2]), mute=np.array([1]), balance_db={np.int32(1): np.float16(3)})
        assert (player.get("tempo"), player.get("anchor"), player.bar) == (2, "on", 2)


def test_an_endless_wait_lasts_until_the_end():
    with Player(scale(2, 50, 40), out="none") as player:
        player.play()
        assert player.wait(math.inf) and not player.playing


def test_a_missing_folder_is_both_kinds_of_error():
    with pytest.raises(OutputError, match="cannot be written") as caught:
        render(MUSIC, "missing/a.mid")
    assert isinstance(caught.value, PdmError)
