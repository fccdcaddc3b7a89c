// One line of music on the page. Its drawing is in the document only while it is near the window.

import { CURVE_HEIGHT, curveUnder, shadeOf } from "./expression.js";
import { nearestPass } from "./places.js";

const OVERHANG = 250; // of the cursor and the loop, above and below the staves

export class Line {
  heads = null; // by number, while it is drawn
  scale = 1; // pixels to a unit of the drawing

  constructor(data) {
    Object.assign(this, data);
    this.element = document.createElement("div");
    this.element.className = "line";
    this.startMs = Math.min(...this.notes.map((note) => note[2]));
    this.endMs = Math.max(...this.notes.map((note) => note[3]));
  }

  fit(width, height, withCurve) {
    const tall = this.height + (withCurve ? CURVE_HEIGHT : 0);
    this.scale = Math.min(width / this.width, height / tall);
    this.element.style.width = `${this.width * this.scale}px`;
    this.element.style.height = `${tall * this.scale}px`;
  }

  draw() {
    // The server has kept only shapes and text in it.
    this.element.insertAdjacentHTML("afterbegin", this.svg);
    const heads = this.element.querySelectorAll("[data-head]");
    this.heads = new Map([...heads].map((head) => [Number(head.dataset.head), head]));
  }

  erase() {
    for (const drawing of this.element.querySelectorAll(":scope > svg")) drawing.remove();
    this.heads = null;
  }

  /** Stretch an element over the staves' height. */
  span(element) {
    element.style.top = `${(this.top - OVERHANG) * this.scale}px`;
    element.style.height = `${(this.bottom - this.top + 2 * OVERHANG) * this.scale}px`;
  }

  /** The heads that sound at a position. `levels` tells which notes are muted. */
  sounding(positionMs, levels) {
    if (!this.heads || positionMs < this.startMs || positionMs >= this.endMs) return [];
    return this.notes
      .filter(([, index, start, end]) => start <= positionMs && positionMs < end && levels?.[index] !== null)
      .map(([head]) => this.heads.get(head))
      .filter(Boolean);
  }

  /** `expression` may be null. Muted notes and a spotlight show even if it is not `shown`. */
  paint(expression, shown, positionMs) {
    if (!this.heads) return;
    const passes = new Map();
    for (const [head, index, startMs, endMs] of this.notes) {
      passes.set(head, [...(passes.get(head) ?? []), { index, startMs, endMs }]);
    }
    for (const [number, head] of this.heads) {
      const index = passes.has(number) ? nearestPass(passes.get(number), positionMs).index : -1;
      const levelDb = expression?.levels_db[index];
      const touched = expression?.touched?.has(index);
      head.classList.toggle("faint", levelDb === null || touched === false);
      head.classList.toggle("touched", levelDb !== null && touched === true);
      head.style.setProperty("--shade", shown && typeof levelDb === "number" ? shadeOf(levelDb) : "");
    }
    this.element.querySelector(".curve")?.remove();
    if (shown && expression?.tempo.length && this.bars.length) {
      this.element.append(curveUnder(this, expression.tempo, expression.range, positionMs));
    }
  }

  /** Shade the bars from one number to another, or none. */
  markLoop(loop) {
    this.element.querySelector(".looped")?.remove();
    const bars = loop ? this.bars.filter((bar) => loop[0] <= bar.number && bar.number <= loop[1]) : [];
    if (!bars.length) return;
    const [left, right] = [bars[0].left, bars.at(-1).right];
    const band = document.createElement("div");
    band.className = "looped";
    band.style.left = `${left * this.scale}px`;
    band.style.width = `${(right - left) * this.scale}px`;
    this.span(band);
    this.element.append(band);
  }
}
