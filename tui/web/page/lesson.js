// A lesson: the score follows the sound, and a change of version goes on from the start of the same bar.

import { Score } from "./score.js";
import { listenForKeys, listenForTouch, loopKeys } from "./touch.js";
import { Version } from "./versions.js";

const NARROW_PX = 640;
const FRAME_MS = 16; // what is drawn now is seen about this much later
const WRAP_MS = 45; // a loop goes back this early, before the note that follows it

const $ = (id) => document.getElementById(id);
const data = JSON.parse($("data").textContent);
const score = new Score($("score"));
const versions = data.versions.map((each) => new Version(each));
let version = versions[0];
let layout = null;
let loop = null; // its first and last bar
let expressive = false;

const isPlaying = () => !version.audio.paused;
const barNow = () => score.places.barAt(version.positionMs());
const loopNumbers = () => loop?.map((bar) => bar.number) ?? null;

function play() {
  if (version.audio.ended) version.goTo(loop?.[0].startMs ?? 0);
  version.audio.play().catch((fault) => {
    if (fault.name !== "AbortError") $("fault").textContent = "This browser cannot play the sound.";
  });
}

function playOrPause() {
  if (isPlaying()) version.audio.pause();
  else play();
}

function goTo(bar) {
  if (loop && (bar.startMs < loop[0].startMs || bar.startMs > loop[1].startMs)) setLoop(null);
  score.follow();
  version.goTo(bar.startMs);
}

function setLoop(bars) {
  loop = bars?.sort((a, b) => a.startMs - b.startMs) ?? null;
  score.markLoop(loopNumbers());
  $("unloop").hidden = !loop;
  const { startMs } = barNow();
  if (loop && (startMs < loop[0].startMs || startMs > loop[1].startMs)) goTo(loop[0]);
}

function choose(index) {
  const [bar, playing, ended] = [barNow(), isPlaying(), version.audio.ended];
  version.audio.pause();
  version = versions[index];
  version.goTo(ended ? 0 : bar.startMs);
  if (playing) play();
  for (const [at, button] of [...$("versions").children].entries())
    button.setAttribute("aria-pressed", at === index);
  score.express(version.expression, expressive);
}

function showExpression() {
  expressive = !expressive;
  $("expression").setAttribute("aria-pressed", expressive);
  $("legend").hidden = !expressive;
  score.express(version.expression, expressive);
}

function layOut() {
  const wanted = data.layouts[innerWidth < NARROW_PX ? 0 : 1];
  if (wanted === layout) return;
  layout = wanted;
  score.clear();
  score.add(layout);
}

function draw() {
  if (
    loop &&
    isPlaying() &&
    version.positionMs(WRAP_MS) >= Math.min(loop[1].endMs, version.clock.at(-1)[1])
  ) {
    version.goTo(loop[0].startMs);
  }
  const ahead = (ms) => {
    const positionMs = version.positionMs(isPlaying() ? ms : 0);
    return loop && positionMs >= loop[1].endMs ? loop[0].startMs : positionMs;
  };
  const bar = score.show(ahead(FRAME_MS), isPlaying(), ahead);
  const words = `Bar ${bar.number} · ${version.name}`;
  if ($("where").textContent !== words) $("where").textContent = words;
  $("play").classList.toggle("playing", isPlaying());
  requestAnimationFrame(draw);
}

const touch = { go: goTo, loop: (...bars) => setLoop(bars), shownLoop: loopNumbers };
const step = (count) => () => goTo(score.places.stepped(version.positionMs(), count));
const keys = {
  ...loopKeys(score, touch),
  " ": playOrPause,
  ArrowLeft: step(-1),
  ArrowRight: step(1),
  e: showExpression,
};
for (const [index, { name }] of versions.entries()) {
  keys[index + 1] = () => choose(index);
  const properties = { textContent: name, title: `Key ${index + 1}`, onclick: keys[index + 1] };
  $("versions").append(Object.assign(document.createElement("button"), properties));
}
$("play").onclick = playOrPause;
$("expression").onclick = showExpression;
$("start").onclick = keys.Home = () => goTo(loop?.[0] ?? score.places.bars[0]);
$("unloop").onclick = keys.Escape = () => setLoop(null);
document.title = $("title").textContent = data.title;
$("fault").textContent = "";
listenForTouch(score, touch);
listenForKeys(keys);
addEventListener("resize", layOut);
layOut();
choose(0);
draw();
