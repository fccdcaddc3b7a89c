// The score: its lines, the cursor, the lit notes, and turning the page ahead of the music.

import { rangeOf } from "./expression.js";
import { Line } from "./line.js";
import { between, Places } from "./places.js";

const AHEAD_MS = 2500; // the music this far on is brought into view, where both fit
const LAST_MOMENT_MS = 600; // and this far on, even if the present line must go
const BROWSING_MS = 4000; // after a reader has scrolled, the page is left alone this long
const GRACE_MS = 1; // rounding must not leave a note unlit at its own onset

export class Score {
  lines = [];
  places = new Places();
  positionMs = 0;
  #cursor = Object.assign(document.createElement("div"), { className: "cursor" });
  #lit = new Set();
  #expression = null;
  #shown = false;
  #loop = null;
  #bar = undefined;
  #top = null; // where the page was last turned to
  #browsedMs = Number.NEGATIVE_INFINITY;
  #watcher;

  constructor(element) {
    this.element = element;
    const options = { root: element, rootMargin: "100% 0px" };
    this.#watcher = new IntersectionObserver((entries) => this.#drawNear(entries), options);
    new ResizeObserver(() => this.#fit(this.lines)).observe(element);
    for (const kind of ["wheel", "touchmove"]) {
      element.addEventListener(kind, () => this.#browse(), { passive: true });
    }
  }

  clear() {
    this.#watcher.disconnect();
    this.element.replaceChildren();
    [this.lines, this.places, this.#bar] = [[], new Places(), undefined];
  }

  add(data) {
    const lines = data.map((line) => new Line(line));
    this.lines.push(...lines);
    this.places.add(lines);
    this.element.append(...lines.map((line) => line.element));
    this.#fit(lines);
    for (const line of lines) this.#watcher.observe(line.element);
  }

  /** `expression` may be null, and `shown` asks for its colours and its curve. */
  express(expression, shown) {
    const touched = expression?.touched && new Set(expression.touched);
    this.#expression = expression && { ...expression, touched, range: rangeOf(expression.tempo) };
    this.element.classList.toggle("shaded", shown || Boolean(touched));
    if (shown !== this.#shown) {
      this.#shown = shown;
      this.#fit(this.lines);
    }
    this.#paint();
  }

  markLoop(loop) {
    this.#loop = loop;
    for (const line of this.lines) line.markLoop(loop);
  }

  /** Show a position, and return its bar. `ahead` gives the position so many real ms from now. */
  show(positionMs, sounding, ahead) {
    const [bar, before] = [this.places.barAt(positionMs), this.#bar];
    [this.positionMs, this.#bar] = [positionMs, bar];
    if (!bar) return undefined;
    const { line } = bar;
    if (this.#cursor.parentNode !== line.element || !before) {
      line.element.append(this.#cursor);
      line.span(this.#cursor);
    }
    this.#cursor.style.transform = `translateX(${between(bar.stops, positionMs) * line.scale}px)`;
    if (bar !== before && !(before?.line === line && before.endMs === bar.startMs)) this.#paint();
    this.#light(sounding ? positionMs + GRACE_MS : -1);
    if (bar !== before && !sounding) this.follow();
    if (sounding || this.#top === null) this.#turn(line, ahead);
    return bar;
  }

  /** Go back to the music, wherever the reader has scrolled. */
  follow() {
    [this.#top, this.#browsedMs] = [null, Number.NEGATIVE_INFINITY];
  }

  /** The bar at a point of the window, on the pass nearest to a position. */
  barUnder(x, y, positionMs = this.positionMs) {
    const line = this.lines.find((each) => y < each.element.getBoundingClientRect().bottom);
    if (!line) return undefined;
    return this.places.barUnder(
      line,
      (x - line.element.getBoundingClientRect().left) / line.scale,
      positionMs,
    );
  }

  #browse() {
    this.#browsedMs = performance.now();
  }

  #fit(lines) {
    const { clientWidth, clientHeight } = this.element;
    for (const line of lines) {
      line.fit(clientWidth, clientHeight, this.#shown);
      line.markLoop(this.#loop);
    }
    [this.#bar, this.#top] = [lines === this.lines ? undefined : this.#bar, null];
  }

  #drawNear(entries) {
    for (const { target, isIntersecting } of entries) {
      const line = this.lines.find((each) => each.element === target);
      if (line && isIntersecting && !line.heads) {
        line.draw();
        line.paint(this.#expression, this.#shown, this.positionMs);
      } else if (!isIntersecting) line?.erase();
    }
  }

  #paint() {
    for (const line of this.lines) line.paint(this.#expression, this.#shown, this.positionMs);
  }

  #light(positionMs) {
    const lit = new Set(this.lines.flatMap((line) => line.sounding(positionMs, this.#expression?.levels_db)));
    for (const head of this.#lit) if (!lit.has(head)) head.classList.remove("lit");
    for (const head of lit) if (!this.#lit.has(head)) head.classList.add("lit");
    this.#lit = lit;
  }

  #turn(line, ahead) {
    if (performance.now() - this.#browsedMs < BROWSING_MS) return;
    const height = this.element.clientHeight + 2;
    const extent = (...lines) => [
      Math.min(...lines.map(({ element }) => element.offsetTop)),
      Math.max(...lines.map(({ element }) => element.offsetTop + element.offsetHeight)),
    ];
    const [soon, next] = [AHEAD_MS, LAST_MOMENT_MS].map((ms) => this.places.barAt(ahead(ms)).line);
    const choices = [extent(line, next, soon), extent(line, next), extent(next)];
    const [top, bottom] = choices.find(([from, to]) => to - from <= height) ?? choices[2];
    const shown = this.element.scrollTop;
    if (shown <= top + 2 && bottom <= shown + height) this.#top = shown;
    else if (this.#top !== top || this.#browsedMs > 0) {
      const calm = matchMedia("(prefers-reduced-motion)").matches || Math.abs(top - shown) > height;
      this.element.scrollTo({ top, behavior: calm ? "instant" : "smooth" });
      [this.#top, this.#browsedMs] = [top, Number.NEGATIVE_INFINITY];
    }
  }
}
