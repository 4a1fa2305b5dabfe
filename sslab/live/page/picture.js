// A lab's picture, sentence, progress bar and save buttons.

import { alter, button, make } from "./dom.js";
import { overlay } from "./pointing.js";
import { watchScreen } from "./screen.js";
import { wrapTables } from "./tables.js";

const LABELS = { py: "Script" };
const ANSWER = 16; // ms after a frame before the kernel is told, so that its work holds up no painting
const GRACE = 400; // ms for which a picture may lag behind the controls before it is dimmed

export function buildPicture(el, link, whySilent) {
  el.innerHTML = `
    <div class="sslab-holder">
      <div class="sslab-stage" style="aspect-ratio: 900 / ${link.lab.height}">
        <img class="sslab-figure" alt="" decoding="sync" draggable="false">
        <p class="sslab-behind" role="status" hidden></p>
        <div class="sslab-progress" hidden><progress></progress><button>Cancel</button></div>
        <p class="sslab-problem" role="alert" hidden></p>
      </div>
      <div class="sslab-pager" hidden></div>
    </div>
    <div class="sslab-sentence" aria-live="polite"></div>`;
  const [holder, stage, image, behind, progress, problem, pager, sentence] = [
    "holder", "stage", "figure", "behind", "progress", "problem", "pager", "sentence",
  ].map((name) => el.querySelector(`.sslab-${name}`));
  const point = overlay(stage, pager, link);
  const tools = el.closest(".sslab-body").appendChild(make("div", "", "sslab-tools"));
  const hold = tools.appendChild(button("", () => link.look({ hold: link.screen.hold ? 0 : Date.now() }), "sslab-hold"));
  const saves = tools.appendChild(Object.assign(make("div", "", "sslab-saves"), { role: "group", ariaLabel: "Share and save" }));
  hold.title = "Keep these curves as a faint ghost, to compare with what comes next";
  let newest = 0, shown = 0, serial, asked = 0, words = "", lagSince = null, geometry;

  async function showFrame(frame, bytes) {
    const { type, text, html } = frame;
    // A picture of other settings serves only in place of one that is out of date too.
    const useful = link.current(frame.settings) || (shown && link.stale);
    if (frame.serial === serial || !useful) return link.send({ kind: "shown" });
    const number = ++newest, src = dataUrl(type, bytes);
    serial = frame.serial;
    // Decoding out of sight costs a refresh of the screen, which only the picture at rest can spare.
    if (type === "image/png") await Object.assign(new Image(), { src }).decode().catch(() => {});
    setTimeout(() => link.send({ kind: "shown" }), ANSWER);
    if (number < shown) return;
    Object.assign(image, { src, alt: text });
    Object.assign(image.dataset, { frame: (shown = number), type });
    if (html !== words) (sentence.innerHTML = words = html), wrapTables(sentence);
    geometry = frame.geometry;
    [link.drawn, lagSince] = [frame, null];
    link.emit("change");
    requestAnimationFrame(() => setTimeout(() => link.emit("painted")));
    el.dispatchEvent(new Event("sslab-frame", { bubbles: true }));
  }

  function update() {
    lagSince = link.stale || link.silent ? (lagSince ?? performance.now()) : null;
    const late = lagSince !== null && (Boolean(link.problem) || performance.now() - lagSince > GRACE);
    const why = link.silent ? whySilent() : link.problem ? "" : "Drawing…";
    el.classList.toggle("sslab-stale", late && shown > 0);
    say(behind, late && shown ? `This picture is of earlier settings. ${why}` : link.silent ? why : "");
    say(problem, link.problem);
    say(hold, link.screen.hold ? "Let go of the held picture" : "Hold this picture");
    if (geometry) point(geometry);
    alter(progress, { hidden: link.status.progress === null });
    alter(progress.firstChild, { value: link.status.progress ?? 0 });
  }

  function say(element, text) {
    alter(element, { textContent: text, hidden: !text });
  }

  function download({ name }, bytes) {
    if (!asked) return; // Another view of the same lab asked for it.
    asked--;
    const anchor = document.createElement("a");
    Object.assign(anchor, { href: URL.createObjectURL(new Blob([bytes])), download: name }).click();
    setTimeout(() => URL.revokeObjectURL(anchor.href), 60000);
  }

  progress.lastChild.onclick = () => link.send({ kind: "cancel" });
  for (const extension of link.lab.saves) {
    const save = () => (asked++, link.send({ kind: "save", extension }));
    saves.appendChild(button(LABELS[extension] ?? extension.toUpperCase(), save)).title = `Save as .${extension}`;
  }
  const steady = holdHeight(sentence);
  const stops = [
    link.on("frame", showFrame),
    link.on("file", download),
    watchScreen(holder, sentence, link),
    () => steady.disconnect(),
  ];
  return { update, close: () => stops.forEach((stop) => stop()) };
}

// Unlike a blob's address, this loads without a trip to another of the browser's processes.
function dataUrl(type, { buffer, byteOffset, byteLength }) {
  const bytes = new Uint8Array(buffer, byteOffset, byteLength);
  if (bytes.toBase64) return `data:${type};base64,${bytes.toBase64()}`; // Quicker, but only newer browsers have it.
  let text = "";
  for (let at = 0; at < byteLength; at += 8192) {
    text += String.fromCharCode.apply(null, bytes.subarray(at, at + 8192));
  }
  return `data:${type};base64,${btoa(text)}`;
}

// A sentence may grow by a line but never shrinks, so the page below does not bounce in a drag.
function holdHeight(element) {
  let width;
  const observer = new ResizeObserver(([{ contentRect }]) => {
    const resized = contentRect.width !== width;
    width = contentRect.width;
    requestAnimationFrame(() => {
      wrapTables(element);
      element.style.minHeight = resized ? "" : `${contentRect.height}px`;
    });
  });
  observer.observe(element);
  return observer;
}
