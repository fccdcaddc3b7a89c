// A touch on a bar goes there, and a drag along the bars makes a loop.

const DRAG_PX = 14;

/** `go` is given a bar, and `loop` the first and the last. `shownLoop` gives the loop that is in force. */
export function listenForTouch(score, { go, loop, shownLoop }) {
  const { element } = score;
  let press = null;
  const ends = (event) => {
    const other = score.barUnder(event.clientX, event.clientY, press.bar.startMs) ?? press.bar;
    return [press.bar, other].sort((a, b) => a.number - b.number);
  };
  element.addEventListener("pointerdown", (event) => {
    const onScrollbar = event.target === element && event.offsetX >= element.clientWidth;
    const bar =
      event.isPrimary && !event.button && !onScrollbar && score.barUnder(event.clientX, event.clientY);
    press = bar ? { bar, x: event.clientX, y: event.clientY, dragged: false } : null;
    if (press) element.setPointerCapture(event.pointerId);
  });
  element.addEventListener("pointermove", (event) => {
    if (!press) return;
    press.dragged ||= Math.hypot(event.clientX - press.x, event.clientY - press.y) > DRAG_PX;
    if (press.dragged) score.markLoop(ends(event).map((bar) => bar.number));
  });
  element.addEventListener("pointerup", (event) => {
    if (!press) return;
    score.markLoop(shownLoop());
    score.follow();
    if (press.dragged) loop(...ends(event));
    else go(press.bar);
    press = null;
  });
  element.addEventListener("pointercancel", () => {
    press = null;
    score.markLoop(shownLoop());
  });
}

/** [ marks the present bar as a loop's first, and ] as its last. */
export function loopKeys(score, { loop }) {
  let first;
  const here = () => score.places.barAt(score.positionMs);
  return {
    "[": () => {
      first = here();
      if (first) score.markLoop([first.number, first.number]);
    },
    "]": () => {
      if (here()) loop(...[first ?? here(), here()].sort((a, b) => a.startMs - b.startMs));
      first = undefined;
    },
  };
}

/** Call the action of each key, unless the element in focus has a use for it. */
export function listenForKeys(actions) {
  let byKeyboard = false; // whether the focus came by Tab, since a clicked button must not keep Space
  addEventListener("pointerdown", () => {
    byKeyboard = false;
  });
  addEventListener("keydown", (event) => {
    byKeyboard ||= event.key === "Tab";
    const { key, target } = event;
    const action = actions[key.length === 1 ? key.toLowerCase() : key];
    const taken =
      target.closest("select, dialog") ||
      (target.matches("input") && key.length > 1) ||
      (target.matches("button") && byKeyboard && [" ", "Enter"].includes(key));
    if (!action || taken || event.defaultPrevented || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    if (!event.repeat || key.startsWith("Arrow")) action();
  });
}
