// The column of controls. None holds a value: each shows the link's settings, and tells it of a move.

import { alter, button, fillMenu, make, marked } from "./dom.js";
import { slider, stepper } from "./slider.js";
import { uploadForm } from "./upload.js";

const NO_PRESET = "Presets…";

function menuRow(label, onchange, className) {
  const row = make("label", "", className), menu = make("select");
  if (label) row.append(marked("span", label, "widget-label"));
  row.append(menu);
  menu.setAttribute("aria-label", row.textContent || "Presets");
  menu.onchange = () => onchange(menu.value);
  return [row, menu];
}

function choice({ name, label }, link) {
  const [row, menu] = menuRow(label, (key) => link.set({ [name]: key }), "sslab-choice");
  const update = () => fillMenu(menu, link.state.shapes[name].options, link.settings[name]?.choice ?? link.settings[name]);
  return { row, update };
}

function toggle({ name, label, kind }, link) {
  const row = marked("label", `<input type="checkbox"><span>${label}</span>`, `sslab-toggle sslab-${kind}`);
  const box = row.firstChild;
  box.onchange = () => link.set({ [name]: box.checked });
  return { row, update: () => alter(box, { checked: link.settings[name] }) };
}

function action({ name, label }, link) {
  const row = button("", () => link.set({ [name]: link.settings[name] + 1 }), "sslab-action");
  return { row: Object.assign(row, { innerHTML: label }) };
}

function picker(declared, link) {
  const parts = [choice(declared, link), uploadForm(declared, link)], row = make("div", "", "sslab-picker");
  row.append(...parts.map((part) => part.row));
  return { row, update: () => parts.forEach((part) => part.update()) };
}

const heading = ({ label }) => ({ row: marked("div", label, "sslab-heading") });
const KINDS = { slider, stepper, choice, toggle, more: toggle, action, picker, heading };

/** Fill the column. Returns a function that brings it up to date. */
export function buildControls(column, link, say) {
  const { presets, random, controls } = link.lab;
  const takePreset = (name) => (name === NO_PRESET ? link.emit("change") : link.act({ kind: "preset", name }));
  const [presetRow, menu] = menuRow("", takePreset, "sslab-choice sslab-presets");
  presetRow.hidden = !presets.length;
  const buttons = make("div", "", "sslab-buttons");
  if (random) buttons.append(button("New sample", () => link.act({ kind: "sample" })));
  buttons.append(button("Reset", () => link.act({ kind: "reset" })));
  const built = controls.map((declared) => ({ ...declared, ...KINDS[declared.kind](declared, link, say) }));
  column.append(presetRow, buttons, ...built.map(({ row }) => row));
  for (const { row, name } of built) row.dataset.setting = name;

  return () => {
    fillMenu(menu, [NO_PRESET, ...presets].map((name) => [name, name]), link.preset || NO_PRESET);
    for (const { row, name, update } of built) {
      alter(row, { hidden: link.state.hidden.includes(name) });
      update?.();
    }
  };
}
