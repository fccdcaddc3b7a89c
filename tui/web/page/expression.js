// Expression on the page: notes coloured by loudness, and the tempo under the staves.

import { between, nearestPass } from "./places.js";

export const CURVE_HEIGHT = 1100;

const SHADES = ["#3b4cc8", "#0b8ab8", "#18904f", "#c98400", "#d11f2f"];
const [SOFTEST_DB, LOUDEST_DB] = [-13, 9];
const LEAST_RANGE = Math.log(1.2); // of the tempo, each way from the written one
const SVG = "http://www.w3.org/2000/svg";

export function shadeOf(levelDb) {
  const share = Math.min(1, Math.max(0, (levelDb - SOFTEST_DB) / (LOUDEST_DB - SOFTEST_DB)));
  const index = Math.min(SHADES.length - 2, Math.floor(share * (SHADES.length - 1)));
  const [from, to] = SHADES.slice(index, index + 2);
  const part = (colour, at) => Number.parseInt(colour.slice(at, at + 2), 16);
  const mixed = (at) =>
    part(from, at) + (part(to, at) - part(from, at)) * (share * (SHADES.length - 1) - index);
  return `rgb(${[1, 3, 5].map((at) => Math.round(mixed(at))).join(",")})`;
}

/** The range that holds all of a tempo curve but its few extremes, such as fermatas. */
export function rangeOf(tempo) {
  const sizes = tempo.map(([, factor]) => Math.abs(Math.log(factor))).sort((a, b) => a - b);
  return Math.max(LEAST_RANGE, 1.1 * (sizes[Math.floor(0.95 * sizes.length)] ?? 0));
}

/** The curve under one line. Of a repeat it shows the pass nearest to the position. */
export function curveUnder(line, tempo, range, positionMs) {
  const middle = CURVE_HEIGHT / 2;
  const y = (timeMs) => {
    const share = Math.min(1, Math.max(-1, Math.log(between(tempo, timeMs)) / range));
    return Math.round(middle - share * (middle - 40));
  };
  const lefts = [...new Set(line.bars.map((bar) => bar.left))];
  const points = lefts.flatMap((left) => {
    const passes = line.bars.filter((bar) => bar.left === left);
    const { startMs, endMs, stops } = nearestPass(passes, positionMs);
    const beatsMs = tempo.map(([ms]) => ms).filter((ms) => ms > startMs && ms < endMs);
    return [startMs, ...beatsMs, endMs].map((ms) => `${Math.round(between(stops, ms))},${y(ms)}`);
  });
  const curve = drawn("svg", { class: "curve", viewBox: `0 0 ${line.width} ${CURVE_HEIGHT}` });
  curve.append(
    drawn("path", { class: "written", d: `M${lefts[0]} ${middle}H${line.bars.at(-1).right}` }),
    drawn("polyline", { points: points.join(" ") }),
  );
  return curve;
}

function drawn(tag, attributes) {
  const element = document.createElementNS(SVG, tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  return element;
}
