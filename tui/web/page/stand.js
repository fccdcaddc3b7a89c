// The music stand: it shows what agogic says, and sends it each move.

import { made, Pad, slider } from "./controls.js";
import { Link, Playhead } from "./link.js";
import { ExpressionLoader, LineLoader } from "./loaders.js";
import { Score } from "./score.js";
import { listenForKeys, listenForTouch, loopKeys } from "./touch.js";

const UNDER_WAY = ["counting", "playing", "waiting"];
const WORDS = { counting: "counting in", waiting: "waiting for a tap", paused: "paused", ended: "the end" };
const FRAME_MS = 16; // what is drawn now is seen about this much later
const BEFORE_BEAT_MS = 3; // a wait for a tap stands on the notes that it holds back

const $ = (id) => document.getElementById(id);
const score = new Score($("score"));
const playhead = new Playhead();
const link = new Link(take, showFault);
const { state } = link;
const send = (...move) => link.send(...move);
const lines = new LineLoader(score, state);
const expression = new ExpressionLoader(score, state);
const pad = new Pad($("pad"), send);
let sliders = [];

function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

function press(button, pressed) {
  button.setAttribute("aria-pressed", Boolean(pressed));
}

function showFault(fault) {
  if (fault) playhead.halt();
  setText($("fault"), fault);
  document.body.classList.toggle("offline", Boolean(fault));
}

function take(changes) {
  const has = (...names) => names.some((name) => name in changes);
  if (has("role") && state.role === "control") offerControls();
  if (has("piece")) showPiece(state.piece);
  if (has("place")) playhead.take(state.place);
  if (has("pad")) pad.label(state.pad);
  if (has("point")) pad.echo.take(state.point);
  if (has("positions", "piece"))
    for (const [row, echo] of sliders.entries()) echo.take(state.positions?.[row]);
  if (has("muted", "piece"))
    for (const [row, button] of [...$("voices").children].entries()) press(button, state.muted?.[row]);
  if (has("comparing")) press($("compare"), state.comparing);
  if (has("remark")) setText($("remark"), state.remark);
  if (has("spotlight", "piece")) {
    $("spotlight").value = state.spotlight?.number ?? -1;
    setText($("rule"), state.spotlight?.text ?? "");
  }
  if (has("loop")) {
    score.markLoop(state.loop);
    $("unloop").hidden = !state.loop;
  }
  if (has("edition")) {
    $("score").dataset.waiting = state.edition ? "Engraving…" : "Waiting for a piece";
    lines.update();
  }
  if (has("edition", "revision", "spotlight", "silences")) expression.update();
}

function showPiece({ title, voices, rules, sliders: wanted }) {
  document.title = title || "Agogic";
  setText($("title"), document.title);
  const rows = wanted.map((each, row) => slider(each, (position) => send("slider", row, position)));
  sliders = rows.map(([, echo]) => echo);
  $("sliders").replaceChildren(...rows.map(([element]) => element));
  const mute = (name, row) =>
    made("button", { onclick: () => send("mute", row, state.muted[row] ? 0 : 1) }, name);
  $("voices").replaceChildren(...voices.map(mute));
  const options = [{ number: -1, label: "No rule" }, ...rules];
  $("spotlight").replaceChildren(
    ...options.map(({ number, label }) => made("option", { value: number }, label)),
  );
}

function draw() {
  const place = playhead.at(performance.now() + FRAME_MS);
  const positionMs = place.position_ms - (place.state === "waiting" ? BEFORE_BEAT_MS : 0);
  const sounding = ["playing", "waiting"].includes(place.state);
  const bar = score.show(positionMs, sounding, (ms) => ahead(positionMs, ms * place.rate));
  const loop = state.loop && `loop ${[...new Set(state.loop)].join("–")}`;
  const words = [bar && `Bar ${bar.number}`, state.setting, loop, WORDS[place.state]];
  setText($("where"), words.filter(Boolean).join(" · "));
  $("play").classList.toggle("playing", isUnderWay());
  requestAnimationFrame(draw);
}

/** Where the music will be after so much more of it, going round a loop. */
function ahead(positionMs, spanMs) {
  const [startMs, endMs] = state.place?.loop_ms ?? [0, Number.POSITIVE_INFINITY];
  const reachedMs = positionMs + spanMs;
  return reachedMs < endMs ? reachedMs : startMs + ((reachedMs - endMs) % (endMs - startMs));
}

function isUnderWay() {
  return UNDER_WAY.includes(state.place?.state);
}

function showExpression() {
  expression.shown = !expression.shown;
  press($("expression"), expression.shown);
  $("legend").hidden = !expression.shown;
  expression.update();
}

function showPanel(shown = $("panel").hidden) {
  $("panel").hidden = !shown;
  press($("controls"), shown);
}

function offerControls() {
  if (document.body.classList.contains("controlling")) return;
  document.body.classList.add("controlling");
  showPanel(true);
  const playOrPause = () => send(isUnderWay() ? "pause" : "play");
  const step = (bars) => () => {
    score.follow();
    send("step", bars);
  };
  $("play").onclick = playOrPause;
  $("stop").onclick = () => send("stop");
  $("unloop").onclick = () => send("loop");
  $("compare").onclick = () => send("compare");
  $("controls").onclick = () => showPanel();
  $("spotlight").onchange = ({ target }) => send("spotlight", Number(target.value));
  // A beat is when the finger lands, not when it lifts. A click with no pointer is the keyboard's.
  $("tap").onpointerdown = () => send("tap");
  $("tap").onclick = ({ detail }) => detail || send("tap");
  $("share").onclick = () => {
    $("code").src = "class.svg";
    $("class").showModal();
  };
  const touch = {
    go: (bar) => send("seek", bar.startMs),
    loop: (first, last) => send("loop", first.startMs, last.startMs),
    shownLoop: () => state.loop,
  };
  listenForTouch(score, touch);
  listenForKeys({
    " ": playOrPause,
    Enter: () => send("tap"),
    t: () => send("tap"),
    Home: () => send("stop"),
    ArrowLeft: step(-1),
    ArrowRight: step(1),
    ...loopKeys(score, touch),
    Escape: () => send("loop"),
    c: () => showPanel(),
  });
}

/** Browsers grant this only on this computer; a phone may sleep, and then connects again. */
function stayAwake() {
  if (!document.hidden) navigator.wakeLock?.request().catch(() => {});
}

$("expression").onclick = showExpression;
$("larger").onclick = () => lines.zoom(1);
$("smaller").onclick = () => lines.zoom(-1);
listenForKeys({
  e: showExpression,
  "+": $("larger").onclick,
  "=": $("larger").onclick,
  "-": $("smaller").onclick,
});
document.addEventListener("visibilitychange", stayAwake);
stayAwake();
requestAnimationFrame(draw);
