// The connection to agogic, which mends itself, and the place of the music between its messages.

const SILENCE_MS = 5000; // the server speaks every two seconds
const RETRY_MS = [100, 500, 1000, 2000];
const TRY_AGAIN_LATER = 1013;
const CLOCK_MEMORY_MS = 3000;

export class Link {
  state = {};
  #socket = null;
  #failures = 0;
  #timer = 0;
  #onChange;
  #onStatus;

  /** `onChange` is given what has changed in `state`, and `onStatus` what is wrong, or "". */
  constructor(onChange, onStatus) {
    [this.#onChange, this.#onStatus] = [onChange, onStatus];
    // After a sleep the old socket may look open and be dead.
    const wake = () => document.hidden || this.#connect();
    document.addEventListener("visibilitychange", wake);
    addEventListener("online", wake);
    this.#connect();
  }

  /** A move is dropped, not kept for later, while there is no connection. */
  send(...move) {
    if (this.#socket?.readyState === WebSocket.OPEN) this.#socket.send(JSON.stringify(move));
  }

  #connect() {
    this.#drop();
    this.#socket = new WebSocket(new URL("socket", location.href.replace(/^http/, "ws").split("#")[0]));
    this.#socket.onmessage = ({ data }) => {
      const changes = JSON.parse(data);
      Object.assign(this.state, changes);
      this.#failures = 0;
      this.#after(SILENCE_MS, () => this.#retry());
      this.#onStatus("");
      this.#onChange(changes);
    };
    this.#socket.onclose = ({ code, reason }) => this.#retry(code === TRY_AGAIN_LATER ? reason : "");
    this.#after(SILENCE_MS, () => this.#retry());
  }

  #retry(reason) {
    this.#drop();
    const lasting = this.#failures >= RETRY_MS.length;
    const advice = lasting ? " If agogic was started again, it has a new link." : "";
    this.#onStatus(`${reason || "Not connected"}. Trying again…${advice}`);
    this.#after(RETRY_MS[this.#failures++] ?? RETRY_MS.at(-1), () => this.#connect());
  }

  #drop() {
    if (!this.#socket) return;
    this.#socket.onmessage = this.#socket.onclose = null;
    this.#socket.close();
    this.#socket = null;
  }

  #after(delayMs, action) {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(action, delayMs);
  }
}

export class Playhead {
  #places = [];

  take(place) {
    const nowMs = performance.now();
    const recent = (old) => nowMs - old.arrivedMs < CLOCK_MEMORY_MS && old.time_ms <= place.time_ms;
    this.#places = [...this.#places.filter(recent), { ...place, arrivedMs: nowMs }];
  }

  /** Stand still where the music was last known to be. */
  halt() {
    const place = this.at(performance.now());
    this.#places = [];
    this.take({ state: "paused", time_ms: 0, late_ms: 0, until_ms: 0, ...place, rate: 0 });
  }

  /** The place that is heard at a time of this page's clock. */
  at(nowMs) {
    if (!this.#places.length) return { state: "stopped", position_ms: 0, rate: 0 };
    // The message that travelled fastest tells best how the two clocks differ.
    const offsetMs = Math.min(...this.#places.map((place) => place.arrivedMs - place.time_ms));
    const ageOf = (place) => nowMs - offsetMs - place.time_ms - place.late_ms;
    const place = this.#places.findLast((each) => ageOf(each) >= 0) ?? this.#places[0];
    const { state, position_ms, rate, until_ms } = place;
    const reachedMs = Math.min(until_ms, position_ms + rate * Math.max(0, ageOf(place)));
    return { state, rate, position_ms: Math.max(position_ms, reachedMs) };
  }
}
