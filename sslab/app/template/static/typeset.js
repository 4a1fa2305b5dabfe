// Voilà's front end, started at a moment of the page's choosing, and the mathematics that it typesets.

const RENDERER = "@jupyterlab/rendermime-extension:plugin";
let rendererFound;
const renderer = new Promise((resolve) => (rendererFound = resolve));

export const after = (ms) => new Promise((then) => setTimeout(then, ms));

/** Run Voilà's scripts, which the page has only fetched. Gives the application once it has started. */
export async function startVoila() {
  // It waits for the page's load event, which may be past.
  const listen = window.addEventListener.bind(window);
  window.addEventListener = (type, listener, options) =>
    type === "load" && document.readyState === "complete" ? void setTimeout(listener) : listen(type, listener, options);
  for (const { href } of document.querySelectorAll("link.voila")) {
    document.head.append(Object.assign(document.createElement("script"), { src: href, async: false }));
  }
  // It announces that it has started by assigning window.jupyterapp.
  const app = await new Promise((set) => Object.defineProperty(window, "jupyterapp", { set, configurable: true }));
  Object.defineProperty(window, "jupyterapp", { value: app });
  rendererFound((app.pluginRegistry ?? app)._plugins.get(RENDERER).service);
  return app;
}

/** Typeset an element of the class "maths", once Voilà can. */
export async function typeset(element) {
  const { latexTypesetter } = await renderer;
  if (!element.classList.contains("maths")) return;
  element.classList.replace("maths", "typesetting");
  if (/\$|\\[[(]|\\begin/.test(element.textContent)) await latexTypesetter.typeset(element);
  element.classList.remove("typesetting");
}

// Mathematics near the screen is typeset first, and the rest when the browser has time.
const untypeset = () => document.querySelectorAll(".maths");
const nearby = new IntersectionObserver(
  (entries) => entries.forEach((entry) => entry.isIntersecting && typeset(entry.target)),
  { rootMargin: "50% 0px" },
);
untypeset().forEach((element) => nearby.observe(element));
addEventListener("beforeprint", () => untypeset().forEach(typeset));

export async function typesetTheRest() {
  const idle = window.requestIdleCallback ?? ((then) => setTimeout(then, 30));
  await renderer;
  await after(500);
  for (const element of untypeset()) {
    await new Promise((then) => idle(then, { timeout: 200 }));
    await typeset(element);
  }
}
