// The one owner of a lab's settings in the page, and its conversation with the kernel.
//
// The page holds the last whole settings that the kernel confirmed, and a numbered list of the steps
// taken since. It sends both until they are answered, so a message may be lost or repeated, and a
// new kernel needs nothing else. Each frame names the settings that drew it, so the page can tell
// when its picture is out of date, and ask again.
//
// To the kernel
//   settings {page, settings, steps, screen, again}     again: send the status and the last frame too
//     a step has its number n, and is one of    set {values}, restore {values}, preset {name}, reset,
//                                               sample, reveal {question}, edit {name, field, text},
//                                               drag {grab, panel, handle, x, y}
//   screen {screen}                             its fields are those of `Screen`, in plots/screen.py
//   piece {file, offset, name, size} + bytes, shown, cancel, save {extension}, code
// From the kernel
//   state {page, n, settings, shapes, hidden, preset, words}     after step n; words are refusals
//   frame {serial, settings, partial, type, text, html, geometry} + bytes
//   status {problem, progress, settings}, need {file, offset}, file {name} + bytes, code {text}
//   Any of these may bring along, as its field `state`, a state message that comes before it.

import { randomId, same } from "./dom.js";
import { pieceOf } from "./held.js";

const UNANSWERED = 4; // messages that may be on their way before further steps wait for an answer
const ASK_AGAIN = 1500; // ms of silence before the page repeats itself
const SILENT = 4000; // ms of silence before it says that the kernel does not answer

export class Link {
  #page = randomId();
  #listeners = new Map();
  #steps = [];
  #count = 0;
  #sent = 0;
  #unanswered = 0;
  #confirmed = false;
  #lastWord = 0; // when either side last spoke
  #askedSince = null; // when the kernel was first asked something, since it last spoke
  #model;
  awake = false;
  screen = {};
  drawn = null; // the frame on show
  status = { problem: "", progress: null };

  constructor(model) {
    this.lab = model.get("lab");
    this.state = this.lab.opening;
    this.connect(model);
  }

  /** Talk to this widget from now on, in whichever kernel it is. */
  connect(model) {
    this.#model = model;
    model.on("msg:custom", (message, buffers) => this.#model === model && this.#hear(message, buffers?.[0]));
    if (this.awake) this.#tell(true);
  }

  /** Listen for a kind of message, or for "change". Returns a function that stops it. */
  on(kind, listener) {
    if (!this.#listeners.has(kind)) this.#listeners.set(kind, new Set());
    this.#listeners.get(kind).add(listener);
    return () => this.#listeners.get(kind).delete(listener);
  }

  emit(kind, ...details) {
    for (const listener of this.#listeners.get(kind) ?? []) listener(...details);
  }

  /** What the controls show: the confirmed settings, under any values still on their way. */
  get settings() {
    const moves = this.#steps.filter((step) => step.kind === "set").map((step) => step.values);
    return Object.assign({}, this.state.settings, ...moves);
  }

  get preset() {
    const last = this.#steps.at(-1);
    return last ? (last.kind === "preset" ? last.name : "") : this.state.preset;
  }

  get pending() {
    return this.#steps.length > 0;
  }

  /** Whether settings that the kernel names are those on screen. */
  current(settings) {
    return !this.pending && same(settings, this.state.settings);
  }

  /** Why the settings on screen have no picture, if the kernel has said. */
  get problem() {
    return this.current(this.status.settings) ? this.status.problem : "";
  }

  get stale() {
    return !this.current(this.drawn?.settings);
  }

  /** Whether the kernel owes nothing more for the settings on screen. */
  get settled() {
    return Boolean(this.problem) || !(this.stale || this.drawn.partial || this.status.progress !== null);
  }

  get silent() {
    return this.#askedSince !== null && performance.now() - this.#askedSince > SILENT;
  }

  /** Move controls. */
  set(values) {
    const now = this.settings;
    if (Object.keys(values).some((name) => !same(values[name], now[name]))) this.act({ kind: "set", values });
  }

  /** Change how the picture is to be drawn. Unless `now`, the kernel hears of it with the next step. */
  look(changes, now = true) {
    const screen = { ...this.screen, ...changes };
    if (same(screen, this.screen)) return;
    this.screen = screen;
    if (now && this.awake) this.send({ kind: "screen", screen });
    this.emit("change");
  }

  /** Take a step. A move replaces the one before it, if that moved the same controls. */
  act(step) {
    const last = this.#steps.at(-1);
    const names = (move) => (move?.kind === "set" ? String(Object.keys(move.values)) : move?.grab);
    if (names(step) && names(step) === names(last)) this.#steps.pop();
    this.#steps.push({ ...step, n: ++this.#count });
    if (!this.awake && step.kind !== "restore") this.wake();
    else if (this.#unanswered < UNANSWERED) this.#tell();
    this.emit("step", step);
    this.emit("change");
  }

  /** Ask for pictures. Until then, a lab out of sight costs the kernel nothing. */
  wake() {
    this.awake = true;
    this.#tell(true);
  }

  /** Call this often. It repeats the request if an answer is overdue. */
  repair() {
    const owed = this.awake ? !this.settled : this.pending;
    if (owed && performance.now() - this.#lastWord > ASK_AGAIN) {
      if (this.silent) this.emit("silent");
      this.#tell(this.awake);
    }
    return owed;
  }

  send(message, buffers) {
    try {
      this.#model.send(message, undefined, buffers);
    } catch {
      // The kernel has gone. Whatever matters is sent again by `repair`.
    }
  }

  #tell(again = false) {
    this.#sent = this.#count;
    this.#unanswered++;
    this.#lastWord = performance.now();
    this.#askedSince ??= this.#lastWord;
    const settings = this.#confirmed ? this.state.settings : null; // Else the kernel knows better.
    this.send({ kind: "settings", page: this.#page, settings, steps: this.#steps, screen: this.screen, again });
  }

  #hear(message, bytes) {
    if (message.state) this.#hear(message.state);
    this.#lastWord = performance.now();
    this.#askedSince = null;
    if (message.kind === "state") this.#confirm(message);
    if (message.kind === "status") this.status = message;
    if (message.kind === "need") pieceOf(message).then(([piece, buffers]) => this.send(piece, buffers));
    this.emit(message.kind, message, bytes);
    if (message.kind !== "frame") this.emit("change");
  }

  #confirm(state) {
    if (state.page === this.#page) {
      this.#steps = this.#steps.filter((step) => step.n > state.n);
      this.#unanswered = 0;
    } else if (this.pending) {
      return; // Another page shows the same lab, and the kernel will hear this one next.
    }
    this.state = state;
    this.#confirmed = true;
    if (this.#sent < this.#count) this.#tell();
  }
}
