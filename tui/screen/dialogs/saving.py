"""Saving a recording: the loop, what was just played, the whole piece, or a choir's practice tracks."""

import os
from functools import partial
from pathlib import Path

from sequencer.live.saving import Extent, save, save_practice_tracks
from sequencer.rendering.performance import check_suffix
from sequencer.rendering.practice import practice_tracks
from tui.screen.controller import Controller
from tui.screen.dialogs.chooser import choose, matching
from tui.screen.dialogs.files import unused_name
from tui.screen.dialogs.menu import Item
from tui.screen.dialogs.prompt import prompt, protect
from tui.screen.dialogs.takes import stem
from tui.screen.host import Host
from tui.screen.jobs import Progress

_FORMATS = "The name's ending chooses the format: .mp3, .wav, .flac, .ogg, .mid or .csv."


def choose_extent(app: Host) -> None:
    name, items = stem(app.controller), []

    def offer(title: str, detail: str, extent: Extent, name: str) -> None:
        items.append(Item(title, detail, partial(_ask_for_name, app, title, extent, name)))

    if bars := _passage(app.controller):
        title = ("The loop" if app.controller.aid("loop") else "The passage") + ", bars {}–{}".format(*bars)
        offer(title, "Once through, as it sounds now", "loop", "{}-bars-{}-{}".format(name, *bars))
    offer("The last run", "What was just played, with every move and tap", "run", name)
    offer("The whole piece", "From start to end, as it sounds now", "piece", name)
    items.append(
        Item(
            "Practice tracks",
            "A file for each part, with that part forward",
            partial(ask_for_practice_tracks, app),
        )
    )
    choose(app, "Save a recording", partial(matching, items))


def ask_for_practice_tracks(app: Host) -> None:
    controller, bars = app.controller, _passage(app.controller)

    def accept(text: str, confirmed: bool) -> None:
        check_suffix(path := Path(os.path.expanduser(text)))
        for track in practice_tracks(controller.session.piece, path):
            _check(controller, track.path, confirmed)
        controller.jobs.start(
            "Saving",
            partial(save_practice_tracks, controller.session, path, "loop" if bars else "piece"),
            lambda paths: controller.messages.say(
                f"Saved {', '.join(p.name for p in paths)} in {path.absolute().parent}"
            ),
            must_end=True,
        )

    extent = "bars {} to {}".format(*bars) if bars else "the whole piece"
    note = f"Each file holds {extent}, and gains its part's name. {_FORMATS}"
    prompt(app, "Practice tracks", note, accept, f"{stem(controller)}.mp3")


def _ask_for_name(app: Host, title: str, extent: Extent, name: str) -> None:
    controller = app.controller

    def accept(text: str, confirmed: bool) -> None:
        check_suffix(path := Path(os.path.expanduser(text)))
        _check(controller, path, confirmed)

        def work(progress: Progress) -> None:
            save(controller.session, path, extent, lambda share: progress(f"{share:.0%}"))

        told = f"Saved as {path.absolute()}"
        controller.jobs.start(
            f"Saving {path.name}", work, lambda _: controller.messages.say(told), must_end=True
        )

    prompt(app, title, _FORMATS, accept, unused_name(name, ".mp3"))


def _check(controller: Controller, path: Path, confirmed: bool) -> None:
    controller.live_run.refuse_overwriting(path)
    protect(path, confirmed)


def _passage(controller: Controller) -> tuple[int, int] | None:
    bars: tuple[int, int] | None = controller.aid("loop") or controller.aid("bars")
    return bars
