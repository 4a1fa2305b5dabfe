// Upload or paste a table, choose a series and a span from it, and correct how it was read.
//
// The control's shape has `upload`, in which every key is optional:
//   problem, summary, notes, fields, raw, table   about the file last given, good or bad
//   choice {columns, column, first, last, said, sketch} about the series in use
//
// Whatever comes from a file is set as text, and never as HTML.

import { fillMenu, make, marked } from "./dom.js";
import { holdFile } from "./held.js";

const TEMPLATE = `
  <button class="sslab-open" title="Upload or paste a series of your own">Upload…</button>
  <div class="sslab-own">
    <select data-field="column" aria-label="Series in the file"></select>
    <div class="sslab-span">
      <label>From <input type="text" data-field="first"></label>
      <label>to <input type="text" data-field="last"></label>
    </div>
    <p class="sslab-said"><span></span> <button class="sslab-link">Check the reading</button></p>
  </div>
  <p class="sslab-refusal" role="alert"><span></span>
    <button class="sslab-link">Details</button>
    <button class="sslab-link" data-dismiss>Dismiss</button></p>
  <dialog aria-label="Your own series">
    <header><b>Your own series</b><button data-close>Done</button></header>
    <div class="sslab-sources">
      <div class="sslab-drop">
        <input type="file" hidden><button data-choose autofocus>Choose a file…</button>
        <span role="status"></span>
      </div>
      <textarea rows="3" aria-label="Paste a table" spellcheck="false" wrap="off"
        placeholder="…or paste cells from a spreadsheet"></textarea>
      <button data-paste>Read the text</button>
    </div>
    <p class="sslab-refusal" role="alert"><span></span></p>
    <div class="sslab-previews">
      <section class="sslab-lines"><b>The file begins</b><div><table></table></div></section>
      <section><b></b><div><table></table></div></section>
    </div>
    <figure class="sslab-sketch">
      <figcaption></figcaption>
      <svg viewBox="0 0 100 100" preserveAspectRatio="none" aria-hidden="true"><path></path></svg>
      <p><span></span><span></span></p>
    </figure>
    <ul class="sslab-notes"></ul>
    <fieldset><legend>How it is read. Change any guess that is wrong.</legend><div></div></fieldset>
  </dialog>`;

export function uploadForm({ name: setting, limit }, link) {
  const el = marked("div", TEMPLATE, "sslab-upload");
  const one = (selector) => el.querySelector(selector);
  const all = (selector) => [...el.querySelectorAll(selector)];
  const [dialog, chooser, status] = ["dialog", "[type=file]", "[role=status]"].map(one);
  const megabytes = (bytes) => `${Math.ceil(bytes / 1e5) / 10} MB`;
  const hint = `or drop it here: CSV, text, xlsx, xls or ods, up to ${megabytes(limit)}`;
  let ownProblem = "", reading = false, edited = false, drawn;

  async function send(name, blob) {
    if (blob.size > limit) {
      return complain(
        `${name} is ${megabytes(blob.size)}, above the limit of ${megabytes(limit)}. ` +
          "Save just the series and the span that you need, and upload that.",
      );
    }
    try {
      edit("file", await holdFile(name, blob));
      reading = true;
      complain("");
    } catch {
      complain(`${name} could not be opened. Please try again.`);
    }
  }

  function complain(problem) {
    ownProblem = problem;
    show();
  }

  function show() {
    const shown = link.state.shapes[setting].upload;
    reading &&= link.pending;
    const now = JSON.stringify([shown, ownProblem, reading]);
    // A field that has just been changed keeps its text until the kernel has had its say.
    if (edited ? link.pending : now === drawn) return;
    [drawn, edited] = [now, false];
    const { problem, summary, notes = [], fields = [], raw, table, choice } = shown;
    status.textContent = reading ? "Reading…" : hint;
    for (const refusal of all(".sslab-refusal")) {
      refusal.hidden = !(ownProblem || problem);
      refusal.firstChild.textContent = ownProblem || problem;
    }
    one(".sslab-own").hidden = !choice;
    if (choice) {
      const menu = one("[data-field=column]");
      fillMenu(menu, choice.columns.map((name, i) => [name, i]), choice.column);
      menu.hidden = choice.columns.length < 2;
      for (const end of ["first", "last"]) fillText(one(`[data-field=${end}]`), choice[end]);
      one(".sslab-said span").textContent = choice.said;
    }
    const [before, after] = all(".sslab-previews section");
    fillTable(before, raw);
    fillSketch(one(".sslab-sketch"), table && choice?.sketch);
    fillTable(after, table);
    after.firstChild.textContent = summary;
    one(".sslab-notes").replaceChildren(...notes.map((note) => make("li", note)));
    one("fieldset").hidden = !fields.length;
    fillFields(one("fieldset div"), fields);
  }

  const edit = (field, text) => link.act({ kind: "edit", name: setting, field, text });
  el.addEventListener("change", ({ target }) => {
    if (target === chooser) {
      const [file] = chooser.files;
      chooser.value = ""; // Or choosing the same file again would go unnoticed.
      if (file) send(file.name, file);
    } else if (target.dataset.field) {
      ownProblem = "";
      delete target.dataset.typing;
      edited = true;
      edit(target.dataset.field, target.value);
    }
  });
  el.addEventListener("input", ({ target }) => (target.dataset.typing = "yes"));
  for (const opener of all(".sslab-open, .sslab-link")) opener.onclick = () => dialog.showModal();
  one("[data-dismiss]").onclick = () => (ownProblem ? complain("") : edit("dismiss", ""));
  one("[data-close]").onclick = () => dialog.close();
  one("[data-choose]").onclick = () => chooser.click();
  one("[data-paste]").onclick = () => send("", new Blob([one("textarea").value]));
  dialog.addEventListener("keydown", (event) => event.stopPropagation()); // the page's shortcuts
  dialog.addEventListener("dragover", (event) => event.preventDefault());
  dialog.addEventListener("drop", (event) => {
    const [file] = event.dataTransfer.files;
    if (!file) return;
    event.preventDefault();
    send(file.name, file);
  });
  return { row: el, update: show };
}

function fillText(input, value) {
  if (!input.dataset.typing || input !== document.activeElement) input.value = value;
}

function fillSketch(figure, sketch) {
  figure.hidden = !sketch;
  if (!sketch) return;
  figure.querySelector("path").setAttribute("d", sketch.path);
  const labels = figure.querySelectorAll("figcaption, span");
  [sketch.title, sketch.first, sketch.last].forEach((text, i) => (labels[i].textContent = text));
}

function fillTable(section, rows) {
  section.hidden = !rows;
  const table = section.querySelector("table");
  table.replaceChildren();
  rows?.forEach((row, i) => {
    const cells = row.map((cell, j) => make(i && j ? "td" : "th", cell));
    table.insertRow().append(...cells.map((cell) => Object.assign(cell, { title: cell.textContent })));
  });
}

// Fields are kept from one reading to the next, so that the keyboard does not lose its place.
function fillFields(box, fields) {
  for (const label of box.children) label.hidden = true;
  for (const { name, label, options, guess, value, blamed } of fields) {
    let input = box.querySelector(`[data-field=${name}]`);
    if (!input) {
      input = options ? make("select") : Object.assign(make("input"), { type: "text" });
      input.dataset.field = name;
      box.appendChild(make("label", label)).append(input);
    }
    if (options) fillMenu(input, [[guess, ""], ...options.map((text, i) => [text, i])], value);
    else fillText(Object.assign(input, { placeholder: guess }), value);
    input.parentNode.hidden = !guess;
    input.parentNode.classList.toggle("sslab-given", value !== "");
    input.setAttribute("aria-invalid", blamed);
  }
}
