// A lesson's sounds. Each version has a clock: times in its sound, with their places in the score.

import { between } from "./places.js";

const BEFORE_NOTE_MS = 30; // a jump lands just ahead of its note, so that the attack is whole

export class Version {
  #sound;
  #audio = null;

  constructor({ name, clock, expression, sound }) {
    Object.assign(this, { name, clock, expression });
    this.#sound = sound;
  }

  get audio() {
    if (!this.#audio) {
      const text = atob(this.#sound);
      const bytes = new Uint8Array(text.length);
      for (let index = 0; index < text.length; index++) bytes[index] = text.charCodeAt(index);
      this.#audio = new Audio(URL.createObjectURL(new Blob([bytes], { type: "audio/mpeg" })));
    }
    return this.#audio;
  }

  get timeMs() {
    return 1000 * this.audio.currentTime;
  }

  /** The place in the score, so many ms from now. */
  positionMs(aheadMs = 0) {
    return between(this.clock, this.timeMs + aheadMs + (this.audio.paused ? BEFORE_NOTE_MS + 1 : 0));
  }

  /** When a place is played: the nearest time if there are several, and the nearest place if none. */
  timeOf(positionMs) {
    let best = { missMs: Number.POSITIVE_INFINITY };
    for (const [index, [toTimeMs, toMs]] of this.clock.entries()) {
      const [fromTimeMs, fromMs] = this.clock[Math.max(0, index - 1)];
      if (toMs < fromMs) continue;
      const withinMs = Math.min(toMs, Math.max(fromMs, positionMs));
      const timeMs = fromTimeMs + ((toTimeMs - fromTimeMs) * (withinMs - fromMs)) / (toMs - fromMs || 1);
      const missMs = Math.abs(withinMs - positionMs) + Math.abs(timeMs - this.timeMs) / 1e9;
      if (missMs < best.missMs) best = { missMs, timeMs };
    }
    return best.timeMs;
  }

  goTo(positionMs) {
    this.audio.currentTime = Math.max(0, this.timeOf(positionMs) - BEFORE_NOTE_MS) / 1000;
  }
}
