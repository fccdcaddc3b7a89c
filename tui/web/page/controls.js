// The pad, the sliders and the mute buttons. What a finger holds is not moved by the engine's echo.

const [STEP, FINE_STEP] = [0.2, 0.04];
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
const ECHO_MS = 300;
const TEMPO_STEP = 0.02; // octaves

export function made(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/** Shows the engine's value, but only once the person's own moves have had time to come back. */
class Echo {
  #timer = 0;
  #value;
  #show;

  constructor(show) {
    this.#show = show;
  }

  take(value) {
    this.#value = value;
    if (!this.#timer) this.#show(value);
  }

  moved(value) {
    this.#show(value);
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => {
      this.#timer = 0;
      this.#show(this.#value);
    }, ECHO_MS);
  }
}

export class Pad {
  #point = [0, 0];
  #dot = made("b", { className: "point" });

  constructor(element, send) {
    this.element = element;
    this.echo = new Echo((point) => this.#show(point));
    const move = (...point) => {
      const inside = point.map((axis) => Math.round(1000 * Math.min(1, Math.max(-1, axis))) / 1000);
      send("pad", ...inside);
      this.echo.moved(inside);
    };
    const drag = ({ clientX, clientY }) => {
      const { left, top, width, height } = element.getBoundingClientRect();
      move((2 * (clientX - left)) / width - 1, 1 - (2 * (clientY - top)) / height);
    };
    element.addEventListener("pointerdown", (event) => {
      element.setPointerCapture(event.pointerId);
      drag(event);
    });
    element.addEventListener(
      "pointermove",
      (event) => element.hasPointerCapture(event.pointerId) && drag(event),
    );
    element.addEventListener("keydown", (event) => {
      const [arrow, step] = [ARROWS[event.key], event.shiftKey ? FINE_STEP : STEP];
      if (!arrow && event.key !== "0") return;
      event.preventDefault();
      move(...(arrow ? this.#point.map((axis, n) => axis + step * arrow[n]) : [0, 0]));
    });
  }

  label({ corners, marks }) {
    const placed =
      (className) =>
      ([name, x, y]) => {
        const label = made("span", { className }, name);
        label.style.setProperty("--x", (x + 1) / 2);
        label.style.setProperty("--y", (1 - y) / 2);
        return label;
      };
    this.element.replaceChildren(...marks.map(placed("mark")), ...corners.map(placed("corner")), this.#dot);
  }

  #show(point) {
    this.#point = point ?? [0, 0];
    this.#dot.classList.toggle("unset", !point);
    this.#dot.style.left = `${50 + 50 * this.#point[0]}%`;
    this.#dot.style.top = `${50 - 50 * this.#point[1]}%`;
  }
}

/** Returns the slider's row and its Echo. A factor has a scale of octaves, which puts 1 in the middle. */
export function slider({ label, sentence, low, high, step, unit }, move) {
  const isFactor = unit === "×";
  const [inward, outward] = isFactor ? [Math.log2, (octaves) => 2 ** octaves] : [Number, Number];
  const range = { min: inward(low), max: inward(high), step: isFactor ? TEMPO_STEP : step };
  const [input, output] = [made("input", { type: "range", ...range }), made("span", {})];
  const echo = new Echo((position = 0) => {
    input.value = inward(position);
    output.textContent = `${position.toFixed(isFactor ? 2 : step < 1 ? 1 : 0)} ${unit}`.trim();
    input.setAttribute("aria-valuetext", output.textContent);
  });
  input.setAttribute("aria-label", label);
  input.addEventListener("input", () => {
    const position = Math.round(1000 * outward(input.value)) / 1000;
    move(position);
    echo.moved(position);
  });
  return [made("label", { title: sentence }, made("span", {}, label), input, output), echo];
}
