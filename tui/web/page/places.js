// Finding a moment in the lines of music, and the moment of a place in them. Times are nominal.

const SLACK_MS = 0.5;

/** The index of the last item whose key is at most `value`, or 0. */
export function lastAtOrBefore(items, value, key) {
  let [low, high] = [0, items.length - 1];
  while (low < high) {
    const middle = Math.ceil((low + high) / 2);
    if (key(items[middle]) <= value) low = middle;
    else high = middle - 1;
  }
  return low;
}

/** The second of each pair where the first is `value`, on straight lines between the pairs. */
export function between(pairs, value) {
  const index = lastAtOrBefore(pairs, value, (pair) => pair[0]);
  const [[from, low], [to, high]] = [pairs[index], pairs[index + 1] ?? pairs[index]];
  return to > from ? low + ((high - low) * Math.max(0, value - from)) / (to - from) : low;
}

/** Of several passes, the one that is being played or comes nearest. */
export function nearestPass(bars, positionMs) {
  const distance = (bar) => Math.max(bar.startMs - positionMs, positionMs - bar.endMs + 1, 0);
  return bars.reduce((best, bar) => (distance(bar) < distance(best) ? bar : best));
}

export class Places {
  bars = []; // every pass through every bar, in time order

  add(lines) {
    for (const line of lines) {
      for (const bar of line.bars) {
        Object.assign(bar, { line, startMs: bar.stops[0][0], endMs: bar.stops.at(-1)[0] });
        this.bars.push(bar);
      }
    }
    this.bars.sort((a, b) => a.startMs - b.startMs);
  }

  barAt(positionMs) {
    return this.bars[lastAtOrBefore(this.bars, positionMs + SLACK_MS, (bar) => bar.startMs)];
  }

  /** The bar that is drawn nearest to `x` in a line, on the pass nearest to a position. */
  barUnder(line, x, positionMs) {
    if (!line.bars.length) return undefined;
    const distance = (bar) => Math.max(bar.left - x, x - bar.right, 0);
    const { left } = line.bars.reduce((best, bar) => (distance(bar) < distance(best) ? bar : best));
    const passes = line.bars.filter((bar) => bar.left === left);
    return nearestPass(passes, positionMs);
  }

  /** The bar so many after the one at a position. */
  stepped(positionMs, count) {
    const index = this.bars.indexOf(this.barAt(positionMs)) + count;
    return this.bars[Math.min(this.bars.length - 1, Math.max(0, index))];
  }
}
