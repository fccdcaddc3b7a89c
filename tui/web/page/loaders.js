// Fetching the lines that suit this window, and the expression that suits the present settings.

const RETRY_MS = 1000;
const SETTLE_MS = 200; // after a change of size

async function fetched(path) {
  const response = await fetch(path).catch(() => null);
  return response?.ok ? response.json().catch(() => null) : null;
}

const rest = (delayMs) => new Promise((resolve) => setTimeout(resolve, delayMs));

export class LineLoader {
  #wanted = null; // its name has the edition and the width
  #edition = 0;
  #zoom = 0;
  #timer = 0;

  constructor(score, state) {
    Object.assign(this, { score, state });
    new ResizeObserver(() => {
      clearTimeout(this.#timer);
      this.#timer = setTimeout(() => this.update(), SETTLE_MS);
    }).observe(score.element);
  }

  /** Make the notes larger by so many steps. */
  zoom(steps) {
    const index = this.#index(this.#zoom + steps);
    this.#zoom = this.#index(0) - index;
    this.update();
  }

  async update() {
    const { edition, widths } = this.state;
    if (edition === undefined || !this.score.element.clientWidth) return;
    if (edition !== this.#edition) this.score.clear();
    const wanted = `${edition}/${widths[this.#index(this.#zoom)]}`;
    if (wanted === this.#wanted?.name) return;
    const task = { name: wanted };
    [this.#wanted, this.#edition] = [task, edition];
    for (let number = 0, more = edition > 0; more; ) {
      const part = await fetched(`lines/${wanted}/${number}`);
      if (!part) await rest(RETRY_MS);
      if (task !== this.#wanted) return;
      if (!part) continue;
      if (number++ === 0) this.score.clear();
      this.score.add(part.lines);
      more = part.more;
    }
  }

  /** A wider window gets both more bars and larger notes, since a projector is read from far away. */
  #index(zoom) {
    const { widths } = this.state;
    const { clientWidth, clientHeight } = this.score.element;
    const ideal = Math.max(560 * Math.sqrt(clientWidth), (7000 * clientWidth) / Math.max(1, clientHeight));
    const misfits = widths.map((width) => Math.abs(Math.log(width / ideal)));
    return Math.min(widths.length - 1, Math.max(0, misfits.indexOf(Math.min(...misfits)) - zoom));
  }
}

export class ExpressionLoader {
  shown = false;
  #have = ""; // the edition and the revision
  #expression = null;
  #busy = false;

  constructor(score, state) {
    Object.assign(this, { score, state });
  }

  async update() {
    const { edition, revision, spotlight, silences } = this.state;
    const wanted =
      edition && revision && (this.shown || spotlight || silences) ? `${edition}/${revision}` : "";
    if (!wanted || !this.#have.startsWith(`${edition}/`)) [this.#have, this.#expression] = ["", null];
    this.score.express(this.#expression, this.shown);
    if (wanted === this.#have || this.#busy) return;
    this.#busy = true;
    const expression = await fetched("expression");
    if (expression) [this.#have, this.#expression] = [wanted, expression];
    else await rest(RETRY_MS);
    this.#busy = false;
    this.update();
  }
}
