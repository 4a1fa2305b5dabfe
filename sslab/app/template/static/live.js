// Brings a dashboard page to life. The prose is there from the start; this adds the labs once the
// kernel has built them, any results that the server was still computing, and the mathematics.
//
// Labs reach the kernel through a socket of the page's own. A page that may hold other widgets
// leaves them all to Voilà, and so waits for it to start.

import labWidget from "../voila/bundle/labs.js";
import { Socket } from "./socket.js";
import { after, startVoila, typeset, typesetTheRest } from "./typeset.js";

const WIDGET = "application/vnd.jupyter.widget-view+json";
const config = JSON.parse(document.getElementById("jupyter-config-data").textContent), { kernelId, baseUrl } = config;
const onlyLabs = !config.federated_extensions.length;
const cell = (position) => document.getElementById(`cell-${position}`);

function stopped(yes = true) {
  document.getElementById("stopped").hidden = !yes;
  document.body.classList.toggle("stopped", yes);
}

// The nearest lab's first picture goes before all other work, unless it is too long in coming.
const firstFrame = new Promise((then) => {
  if (!document.querySelector(".cell.lab")) then();
  addEventListener("sslab-frame", () => requestAnimationFrame(() => setTimeout(then)), { once: true });
});
const pictured = () => Promise.race([firstFrame, after(1000)]);

function addResult(position, html) {
  if (!cell(position)?.classList.contains("waiting")) return;
  const outputs = cell(position).querySelector(".outputs");
  outputs.innerHTML = html;
  outputs.classList.add("maths");
  typeset(outputs);
  cell(position).classList.remove("waiting");
}

async function addResults() {
  const waiting = () => document.querySelectorAll(".result.waiting");
  if (!waiting().length) return;
  try {
    const name = encodeURIComponent(document.querySelector(".chapter").dataset.chapter);
    const response = await fetch(`${baseUrl}voila/results/${name}`);
    const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
    for (let rest = "", part; !(part = await reader.read()).done; ) {
      const lines = (rest + part.value).split("\n");
      rest = lines.pop();
      for (const line of lines) addResult(...JSON.parse(line));
    }
  } finally {
    const sorry = '<p class="failure">This result did not arrive. Reload to try again.</p>';
    for (const { id } of waiting()) addResult(id.replace("cell-", ""), sorry);
  }
}

// On the very first start, the prose is served while the engine is still being compiled.
async function followCompiler() {
  const note = document.getElementById("compiling");
  while (note?.isConnected) {
    const { done, total, over } = await (await fetch(`${baseUrl}voila/progress`)).json();
    Object.assign(note.querySelector("progress"), { max: total + 1, value: done });
    if (over || !document.querySelector(".lab.waiting")) note.remove();
    await after(1000);
  }
}

// The two ways to the kernel. Each gives its connection, and a function that shows a widget.
function directly() {
  const kernel = new Socket(`${baseUrl}api/kernels/${kernelId}/channels`);
  function show(el) {
    const widget = labWidget();
    widget.initialize({ model: kernel.model(el.dataset.widget, JSON.parse(el.dataset.declared)) });
    widget.render({ el });
  }
  return { kernel, show };
}

async function throughVoila() {
  const manager = await (await startVoila()).widgetManagerPromise.promise, { kernel, rendermime } = manager;
  async function show(el) {
    if (!manager.restoredStatus) await new Promise((then) => manager.restored.connect(then));
    const renderer = rendermime.createRenderer(WIDGET);
    const data = { [WIDGET]: { model_id: el.dataset.widget, version_major: 2 } };
    renderer.constructor.attach(renderer, el);
    await renderer.renderModel(rendermime.createModel({ data, trusted: true }));
  }
  return { kernel, show };
}

async function askForLabs() {
  let response;
  do response = await fetch(`${baseUrl}voila/labs/${kernelId}`);
  while (response.status === 504); // A proxy tired of waiting for the compiler.
  return response;
}

async function addLabs() {
  const asked = askForLabs(), way = onlyLabs ? directly() : throughVoila();
  // The mathematics does not wait for a kernel that is slow to start.
  if (onlyLabs) Promise.race([asked, after(500)]).then((inTime) => inTime && pictured()).then(startVoila, startVoila);
  const response = await asked;
  if (!response.ok) return response.status === 404 ? startAgain() : stopped();
  const [labs, { kernel, show }] = [await response.json(), await way];
  watch(kernel);
  const distance = (lab) => {
    const { top, height } = lab.getBoundingClientRect();
    return height ? Math.abs(top) : Infinity;
  };
  const cells = [...document.querySelectorAll(".lab")].sort((a, b) => distance(a) - distance(b));
  for (const lab of cells) {
    const outputs = lab.querySelector(".outputs");
    outputs.innerHTML = labs[lab.id.replace("cell-", "")];
    outputs.classList.toggle("sslab-eager", lab === cells[0]);
    for (const marker of outputs.querySelectorAll("[data-widget]")) {
      marker.replaceChildren();
      await show(marker);
    }
    lab.classList.remove("waiting");
    await (lab === cells[0] ? pictured() : after(0)); // A hand on a slider gets its turn.
  }
}

// The address and the browser hold the settings and uploads, so a new page with a new kernel comes
// back as this one was. A kernel that keeps dying is left for the reader to restart.
let leaving = false;
function startAgain() {
  if (leaving) return;
  const now = Date.now(), recent = (history.state?.restarts ?? []).filter((at) => now - at < 60000);
  if (recent.length >= 3) return stopped();
  leaving = true;
  dispatchEvent(new Event("sslab-leaving"));
  history.replaceState({ restarts: [...recent, now] }, "");
  location.reload();
}

// When the connection is lost or a lab goes unanswered, connect again, and ask the server whether
// there is still a kernel to connect to. A socket can seem open and carry nothing.
function watch(kernel) {
  let lastTry = performance.now() + 10000; // The first socket may still be opening.
  let lastAnswer = 0, pause = 4000, closingUntil = 0, warned = false;
  const reconnect = () => kernel.reconnect().catch(() => {});
  // Firefox closes a page's sockets as soon as a link is followed. A reload would then undo the click.
  addEventListener("beforeunload", () => (closingUntil = performance.now() + 10000));
  addEventListener("sslab-frame", () => (pause = 4000));
  async function recover() {
    const now = performance.now();
    if (kernel.isDisposed || now < closingUntil) return;
    // A busy server is silent too, so each try is given longer than the last.
    if (now - lastTry > pause) {
      [lastTry, pause] = [now, Math.min(1.5 * pause, 15000)];
      reconnect();
    }
    const answer = await fetch(`${baseUrl}api/kernels/${kernelId}`, { signal: AbortSignal.timeout(4000) }).catch(() => null);
    if (answer?.status === 404) return startAgain();
    if (answer?.ok) lastAnswer = now;
    if (answer?.ok && kernel.connectionStatus === "disconnected") reconnect();
    stopped((warned = lastAnswer < now && kernel.connectionStatus !== "connected"));
  }
  addEventListener("sslab-silent", recover);
  setInterval(() => (kernel.connectionStatus !== "connected" ? recover() : warned && stopped((warned = false))), 1000);
}

document.getElementById("reload").addEventListener("click", (event) => {
  event.preventDefault();
  location.reload();
});
addEventListener("pagehide", () => navigator.sendBeacon(`${baseUrl}voila/api/shutdown/${kernelId}`));
addEventListener("pageshow", (event) => event.persisted && location.reload());

// A still picture is of the lab's opening, so it must not stand in for other settings.
if (new URLSearchParams(location.search).has("v")) document.querySelectorAll(".still").forEach((still) => still.remove());
followCompiler().catch(() => {});
addResults();
addLabs()
  .catch((error) => {
    console.error(error);
    stopped();
  })
  .then(typesetTheRest);
