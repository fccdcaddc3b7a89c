"""What the pad and the sliders have in common: they take turns to have the arrow keys."""

from textual import events

from tui.screen.colours import Colours
from tui.screen.controller import Controller
from tui.screen.widgets.panel import Panel

ARROWS = {"left": (-1, 0), "right": (1, 0), "up": (0, 1), "down": (0, -1)}


class Control(Panel):
    """`active` stands in for Textual's focus, whose restyling would cost more than a whole frame."""

    def __init__(self, controller: Controller, colours: Colours) -> None:
        super().__init__(colours)
        self.controller = controller
        self.active = False
        self._dragging = False

    def nudge(self, right: int, up: int, *, fine: bool) -> None:
        raise NotImplementedError

    def reset(self) -> None:
        raise NotImplementedError

    def explanation(self) -> tuple[str, str]:
        """A name and a sentence for what has the keys."""
        raise NotImplementedError

    def knob_targets(self) -> tuple[str, ...]:
        """What a MIDI knob could be bound to here."""
        raise NotImplementedError

    def press(self, event: events.MouseEvent) -> bool:
        """Take a press of the button, and say whether it starts a drag."""
        raise NotImplementedError

    def drag(self, event: events.MouseEvent) -> None:
        raise NotImplementedError

    def activate(self) -> None:
        self.active = True
        for other in self.siblings:
            if isinstance(other, Control):
                other.active = False
        self.controller.messages.dismiss()
        self.controller.wake()

    def on_mouse_down(self, event: events.MouseDown) -> None:
        self.activate()
        if self.press(event):
            self._dragging = True
            self.capture_mouse()
            self.drag(event)

    def on_mouse_move(self, event: events.MouseMove) -> None:
        if self._dragging and event.button:
            self.drag(event)
        elif self._dragging:  # a button that is let go outside the window sends no event
            self.on_mouse_up()

    def on_mouse_up(self) -> None:
        self._dragging = False
        self.release_mouse()
