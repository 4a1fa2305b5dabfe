// Settings in the dashboard's address. Format 1 is ?v=1&LAB.SETTING=VALUE&…
//
// It lists what differs from each lab's opening. Of an upload it says only that there was one: how
// the file was read is kept with the tab. The kernel checks every value, as it does a control's.

import { same, store, stored } from "./dom.js";

const VERSION = "1";
// A change of address costs the browser as much as a picture, so it is made when the picture has
// been painted, or is late. Browsers refuse many in a row (Safari allows 100 in 30 seconds), so a
// long drag has only a few. The tab keeps a change that a reload has overtaken.
const LATE = 200; // ms
const BURST = 12, PAUSE = 400; // changes, and the ms in which one more is earned
// Back leads to a page's last address, and a reload to the one that it had when the reload began.
const RECENT = { back_forward: 1, reload: BURST }[performance.getEntriesByType("navigation")[0]?.type] ?? 0;

/** Open the lab as the address says, and keep the address up to date. Returns a way to flush it. */
export function followAddress(link, say) {
  const { key, opening } = link.lab;
  const [shelf, unwritten] = ["uploads", "unwritten"].map((what) => `sslab-${what}-${VERSION} ${location.pathname} ${key}`);
  const prefix = `${key}.`;
  const valuesIn = ({ search }) => Object.fromEntries([...new URLSearchParams(search)]
    .filter(([name]) => name.startsWith(prefix)).map(([name, value]) => [name.slice(prefix.length), value]));

  let values = valuesIn(location);
  const overtaken = stored("sessionStorage", unwritten);
  if (overtaken) store("sessionStorage", unwritten, null);
  const cameBack = [overtaken?.from].flat().slice(0, RECENT).some((from) => same(from, values));
  if (cameBack) values = { ...overtaken.to };
  const wanted = { ...values };
  let former = []; // What the address has held, newest first.
  if (Object.keys(values).length && (new URLSearchParams(location.search).get("v") ?? VERSION) !== VERSION) {
    say("This link is from another version of the course, so its settings were not used.");
    values = {};
  }
  for (const [name, own] of Object.entries(stored("sessionStorage", shelf) ?? {})) {
    values[name] = { choice: values[name] ?? opening.settings[name], own };
  }
  let restoring = Object.keys(values).length > 0, timer, spentUntil = 0;
  if (restoring) link.act({ kind: "restore", values });

  /** Shelve how uploads were read, and return the address that holds all the other settings. */
  function record() {
    const url = new URL(location.href), uploads = {};
    for (const name of [...url.searchParams.keys()]) {
      if (name.startsWith(prefix) || name === "v") url.searchParams.delete(name);
    }
    for (const [name, value] of Object.entries(link.settings)) {
      const plain = value?.choice ?? value, was = opening.settings[name];
      const own = link.state.settings[name]?.own;
      if (own && !same(own, was?.own)) uploads[name] = own;
      if (plain !== (was?.choice ?? was)) url.searchParams.append(prefix + name, plain);
    }
    if ([...url.searchParams.keys()].some((name) => name.includes("."))) url.searchParams.set("v", VERSION);
    url.searchParams.sort();
    if (Object.keys(uploads).length || stored("sessionStorage", shelf)) store("sessionStorage", shelf, uploads);
    return url;
  }

  function write() {
    clearTimeout(timer);
    if (restoring) return;
    const url = record();
    try {
      if (url.href === location.href) return;
      spentUntil = Math.max(spentUntil, performance.now()) + PAUSE;
      const from = valuesIn(location);
      history.replaceState(history.state, "", url);
      former = [from, ...former].slice(0, BURST);
    } catch {
      timer = setTimeout(write, 2000); // Too many changes: the browser will allow it later.
    }
  }

  function soon() {
    restoring &&= link.pending;
    clearTimeout(timer);
    timer = setTimeout(write, LATE);
  }

  function leave() {
    const from = [valuesIn(location), ...former], to = restoring ? wanted : valuesIn(record());
    store("sessionStorage", unwritten, from.every((held) => same(held, to)) ? null : { from, to });
  }

  link.on("step", soon);
  link.on("state", soon);
  link.on("painted", () => !link.pending && spentUntil - performance.now() < BURST * PAUSE && write());
  addEventListener("pagehide", leave);
  addEventListener("popstate", write); // Back from a section of this page must not undo a setting.
  for (const leaving of ["click", "sslab-leaving"]) addEventListener(leaving, write, true);
  return write;
}

/** The address to share: without the class's token, and leading to the lab. */
export function linkTo(element) {
  const url = new URL(location.href);
  url.searchParams.delete("token");
  if (!url.hash.startsWith("#lecture")) url.hash = element.closest(".cell[id]")?.id ?? "";
  return url.href;
}
