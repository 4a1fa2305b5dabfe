// A lab in the page: its words, questions, controls and picture, all joined to one link.

import { followAddress } from "./address.js";
import { buildControls } from "./controls.js";
import { alter, make, marked } from "./dom.js";
import { forgetOldFiles } from "./held.js";
import { outliveKernel } from "./kernel.js";
import { Link } from "./link.js";
import { buildPicture } from "./picture.js";
import { askQuestions } from "./question.js";
import { offerCopy } from "./share.js";

const QUIET = 1500; // ms without a frame anywhere on the page before a lab out of sight may wake
const page = (window.sslabPage ??= { lastActive: performance.now(), tidied: setTimeout(forgetOldFiles, 5000) });
// Voilà gives a page one kernel of its own, and JupyterLab does not.
const onDashboard = /"kernelId":\s*"\w/.test(document.getElementById("jupyter-config-data")?.textContent);

/** What the views of one widget share. JupyterLab may show it twice, or build its view again. */
function joined(model) {
  const link = new Link(model), say = (words) => link.emit("words", (link.words = words));
  link.on("state", ({ words }) => words.length && say(words.join(" ")));
  link.on("step", ({ kind }) => kind !== "restore" && say(""));
  link.on("frame", () => (page.lastActive = performance.now()));
  if (!onDashboard) return { link, whySilent: outliveKernel(link, model) };
  link.on("silent", () => dispatchEvent(new Event("sslab-silent")));
  return { link, flush: followAddress(link, say), whySilent: () => "The server is not answering yet." };
}

function show(el, { link, flush, whySilent }) {
  const root = marked("div", `
    <header>${link.lab.header}</header>
    <div class="sslab-question" aria-live="polite"></div>
    <div class="sslab-body"><div class="sslab-controls"></div><div class="sslab-picture"></div></div>`,
  "jupyter-widgets sslab-lab tex2jax_ignore mathjax_ignore");
  root.dataset.lab = link.lab.key;
  root.dataset.lmSuppressShortcuts = "true"; // Or JupyterLab takes the keys meant for a control.
  el.append(root);
  const part = (name) => root.querySelector(`.sslab-${name}`);

  // One line says why something was refused. It stands under the control, or else at the top.
  const word = make("p", "", "sslab-word");
  word.setAttribute("role", "alert");
  function say(words, row) {
    word.textContent = words;
    if (!words) word.remove();
    else if (row) row.closest("[data-setting]").after(word);
    else part("controls").prepend(word);
  }
  word.onclick = () => say("");
  say(link.words);

  const update = buildControls(part("controls"), link, say);
  const picture = buildPicture(part("picture"), link, whySilent);
  askQuestions(part("question"), link);

  function wake() {
    if (link.awake) return;
    page.lastActive = performance.now();
    link.wake();
  }

  function refresh() {
    update();
    picture.update();
    alter(root.dataset, { settled: link.settled });
  }

  const inSight = new IntersectionObserver(
    (entries) => (entries.some((entry) => entry.isIntersecting) || root.closest(".sslab-eager")) && wake(),
    { rootMargin: "400px" },
  );
  inSight.observe(root);
  const watch = setInterval(() => {
    if (root.isConnected && performance.now() - page.lastActive > QUIET) wake();
    if (link.repair()) picture.update();
  }, 200);
  const stops = [
    link.on("change", refresh),
    link.on("words", say),
    offerCopy(part("saves"), link, flush),
    picture.close,
    () => inSight.disconnect(),
    () => clearInterval(watch),
  ];
  if (link.awake) link.wake(); // A second view needs the picture too.
  refresh();
  return () => stops.forEach((stop) => stop());
}

export default () => {
  let shared;
  return {
    initialize: ({ model }) => void (shared = { model }),
    render: ({ el }) => show(el, (shared.parts ??= joined(shared.model))),
  };
};
