"""The music stand's link, and its QR code."""

from collections.abc import Iterable

from rich.cells import chop_cells
from rich.segment import Segment
from rich.style import Style
from textual.widget import Widget

from tui.screen.dialogs.dialog import Dialog
from tui.screen.host import Host
from tui.screen.widgets.panel import Panel
from tui.screen.widgets.rows import Row, wrapped

_BLACK_ON_WHITE = Style(color="color(16)", bgcolor="color(231)")
_LINES = 22


def show_stand(app: Host) -> None:
    if app.controller.live_run.remotes.web:
        app.push_screen(Stand(app))
    else:
        _serve(app, "0")


def _serve(app: Host, address: str) -> None:
    controller = app.controller
    controller.jobs.start(
        "Starting the music stand",
        lambda _: controller.live_run.remotes.use_web(address),
        lambda _: show_stand(app),
    )


class Stand(Dialog):
    DEFAULT_CSS = "Stand > Vertical { max-height: 100%; }"

    def __init__(self, app: Host) -> None:
        super().__init__("Music stand", "space plays · esc closes", _LINES)
        self._host, self._link = app, _Link(app)

    def parts(self) -> Iterable[Widget]:
        return (self._link,)

    def take_key(self, key: str) -> None:
        web = self._host.controller.live_run.remotes.web
        if key == "tab":
            self._link.view_only ^= True
            self._link.redraw()
        elif key == " ":
            self._host.press("space")
        elif key.lower() == "p" and web and web.is_local:
            self.close()
            with self._host.controller.messages.catching():
                _serve(self._host, "0.0.0.0:0")


class _Link(Panel):
    DEFAULT_CSS = "_Link { height: 1fr; }"

    def __init__(self, app: Host) -> None:
        super().__init__(app.colours)
        self.view_only, self._web = False, app.controller.live_run.remotes.web

    def subject(self) -> object:
        return self.view_only

    def draw(self) -> list[Row]:
        from tui.web.qr import qr_lines

        if self._web is None:
            return []
        link = self._web.view_link if self.view_only else self._web.link
        code = qr_lines(link)
        texts = [
            "For a class: this link only shows the music."
            if self.view_only
            else "This link controls the music.",
            "Tab shows the other link.",
            *["Only this computer can open it. Press p to let phones on this network in."]
            * self._web.is_local,
        ]
        words = [line for text in texts for line in ("", *wrapped(text, self.columns - len(code[0]) - 2))]
        rows = [
            [Segment(part, self.colours.accent + Style(link=link))] for part in chop_cells(link, self.columns)
        ]
        return rows + [
            [Segment(line, _BLACK_ON_WHITE), Segment(f"  {text}", self.colours.text)]
            for line, text in zip(code, [*words, *[""] * len(code)], strict=False)
        ]
