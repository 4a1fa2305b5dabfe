// A slider with a readout that takes a typed number, and the buttons of a stepper.
//
// The class names are those of ipywidgets' own slider, on which outside scripts lean.

import { button, make, marked } from "./dom.js";
import { parseNumber, printNumber } from "./numbers.js";

const KEYS = { ArrowRight: 1, ArrowUp: 1, ArrowLeft: -1, ArrowDown: -1, PageUp: 10, PageDown: -10, End: 1e9, Home: -1e9 };

/** Stops are numbered from 0 to `last`. A value between two stops has a fractional position. */
function scaleOf({ low, high, step, stops }) {
  if (!stops) {
    const last = Math.ceil((high - low) / step - 1e-9);
    return {
      last,
      value: (i) => (i >= last ? high : Number((low + i * step).toFixed(12))),
      position: (value) => (value >= high ? last : (value - low) / step),
    };
  }
  const position = (value) => {
    const above = stops.findIndex((stop) => stop >= value), below = stops[above - 1];
    if (above < 0) return stops.length - 0.99;
    return above && above - (stops[above] - value) / (stops[above] - below);
  };
  return { last: stops.length - 1, value: (i) => stops[i], position };
}

export function slider({ name, label }, link, say) {
  const row = marked("div", `
    <label class="widget-label">${label}</label>
    <div class="widget-readout" contenteditable role="textbox" spellcheck="false"></div>
    <div class="slider-container"><div class="noUi-handle" role="slider" tabindex="0"></div></div>`,
  "sslab-slider");
  const [words, readout, track] = row.children, handle = track.firstChild;
  const shape = () => link.state.shapes[name], value = () => link.settings[name];
  const printed = (number) => printNumber(number, shape().step);
  let typing = false, grip = null, shown;
  handle.setAttribute("aria-label", words.textContent);
  readout.setAttribute("aria-label", `${words.textContent}, as a number`);

  function goTo(stop) {
    const scale = scaleOf(shape());
    link.set({ [name]: scale.value(Math.max(0, Math.min(stop, scale.last))) });
  }

  function stepBy(steps) {
    const at = scaleOf(shape()).position(value());
    goTo((steps > 0 ? Math.floor(at + 1e-6) : Math.ceil(at - 1e-6)) + steps);
  }

  function drag({ clientX }) {
    const { left, width } = track.getBoundingClientRect();
    goTo(Math.round(((clientX - grip - left) / width) * scaleOf(shape()).last));
  }

  function takeTyped() {
    if (!typing) return;
    const text = readout.textContent.trim(), typed = parseNumber(text), { low, high, whole } = shape();
    const refusal = Number.isNaN(typed) ? "is not a number that can be read"
      : typed < low || typed > high ? `is not between ${printed(low)} and ${printed(high)}`
      : whole && !Number.isInteger(typed) ? "is not a whole number" : "";
    typing = false;
    shown = null;
    if (refusal) say(`“${text.slice(0, 30)}” ${refusal}, so the value is still ${printed(value())}.`, row);
    else link.set({ [name]: typed });
    update();
  }

  function update() {
    const now = value(), { low, high } = shape(), state = `${now} ${low} ${high}`;
    if (state === shown) return;
    shown = state;
    const scale = scaleOf(shape());
    handle.style.left = `${100 * Math.min(1, Math.max(0, scale.position(now) / (scale.last || 1)))}%`;
    for (const [key, number] of Object.entries({ min: low, max: high, now, text: printed(now) })) {
      handle.setAttribute(`aria-value${key}`, number);
    }
    if (!typing) readout.textContent = printed(now);
    readout.title = `Exactly ${now}. Click to type a number.`;
  }

  track.onpointerdown = (event) => {
    if (event.button) return;
    event.preventDefault();
    handle.focus({ preventScroll: true });
    track.setPointerCapture(event.pointerId);
    const { left, width } = handle.getBoundingClientRect();
    grip = event.target === handle ? event.clientX - left - width / 2 : 0;
    // A finger on the track may only be scrolling the page.
    if (event.target !== handle && event.pointerType !== "touch") drag(event);
    const from = event.clientX;
    let moved = false;
    track.onpointermove = (move) => (moved ||= Math.abs(move.clientX - from) > 1) && drag(move);
    track.onpointerup = (up) => event.target !== handle && drag(up);
  };
  track.onlostpointercapture = () => (track.onpointermove = track.onpointerup = null);
  handle.onkeydown = (event) => {
    if (!KEYS[event.key] || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    stepBy(KEYS[event.key]);
  };
  readout.oninput = () => (typing = true);
  readout.onfocus = () => getSelection().selectAllChildren(readout);
  readout.onmousedown = (event) => {
    if (document.activeElement === readout) return;
    event.preventDefault(); // The first click selects the whole number, ready to be typed over.
    readout.focus();
  };
  readout.onblur = takeTyped;
  readout.onkeydown = (event) => {
    if (event.key !== "Enter" && event.key !== "Escape") return;
    event.preventDefault();
    if (event.key === "Escape") [typing, shown] = [false, null];
    takeTyped();
    update();
    getSelection().selectAllChildren(readout);
  };
  return { row, update, stepBy };
}

export function stepper(declared, link, say) {
  const { name, interval } = declared, inner = slider(declared, link, say);
  const atEnd = () => link.settings[name] >= link.state.shapes[name].high;
  let timer = null;

  function setPlaying(playing) {
    clearInterval(timer);
    timer = playing ? setInterval(advance, 1000 * interval) : null;
    play.textContent = playing ? "Pause" : "Play";
  }

  function advance() {
    if (!link.stale || link.problem) inner.stepBy(1); // No step is passed over unseen.
    if (atEnd() || !row.isConnected || row.hidden) setPlaying(false);
  }

  const step = (text, by) => button(text, () => (setPlaying(false), inner.stepBy(by)));
  const play = button("Play", () => {
    if (!timer && atEnd()) inner.stepBy(KEYS.Home);
    setPlaying(!timer);
  });
  const row = make("div", "", "sslab-stepper"), transport = make("div", "", "sslab-transport");
  transport.append(step("‹ Back", -1), play, step("Next ›", 1));
  row.append(inner.row, transport);
  link.on("step", ({ kind }) => ["reset", "preset", "reveal"].includes(kind) && setPlaying(false));
  return { row, update: inner.update };
}
