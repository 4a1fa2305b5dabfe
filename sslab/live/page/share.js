// The button that copies a lab's settings: as a link on the dashboard, and as code in JupyterLab.

import { linkTo } from "./address.js";
import { button, make } from "./dom.js";

/** Put the button first in this row. `flush` brings the address up to date, where there is one. */
export function offerCopy(row, link, flush) {
  let asked = false;
  const share = flush
    ? button("Copy link", () => (flush(), copy(linkTo(row))))
    : button("Copy as code", () => ((asked = true), link.send({ kind: "code" })));
  row.prepend(share);

  // A class on plain http has no clipboard API, so the text is also shown, selected.
  async function copy(text) {
    const field = Object.assign(make("input"), { type: "text", readOnly: true, value: text });
    const note = row.appendChild(make("label", "", "sslab-copied"));
    asked = false;
    note.append(field);
    field.focus({ preventScroll: true });
    field.select();
    field.onblur = () => note.remove();
    const done = await navigator.clipboard?.writeText(text).then(() => true, () => false);
    field.before(done || document.execCommand("copy") ? "Copied:" : "Copy this:");
  }
  return link.on("code", ({ text }) => asked && copy(text));
}
