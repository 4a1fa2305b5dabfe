// Brings a dashboard page to life. The prose is there from the start; this adds the labs once the
// kernel has built them, any results that the server was still computing, and the mathematics.
(() => {
  const WIDGET = "application/vnd.jupyter.widget-view+json";
  const { kernelId, baseUrl } = JSON.parse(document.getElementById("jupyter-config-data").textContent);
  const cell = (position) => document.getElementById(`cell-${position}`);
  const fetchScript = (name, type = "") => {
    document.head.append(Object.assign(document.createElement("script"), { type, src: `${baseUrl}voila/bundle/${name}.js` }));
  };

  // Voilà's core takes long to run. The widgets' scripts are read meanwhile, and the labs built.
  const core = new Promise((then) => {
    Object.assign(document.getElementById("core-script"), { onload: then, onerror: then });
  }).then(() => (fetchScript("widgets"), fetchScript("labs", "module")));

  // Voilà announces that it has started by assigning window.jupyterapp.
  const manager = new Promise((resolve) => {
    let app;
    Object.defineProperty(window, "jupyterapp", {
      get: () => app,
      set: (started) => resolve((app = started).widgetManagerPromise.promise),
    });
  });

  function stopped(yes = true) {
    document.getElementById("stopped").hidden = !yes;
    document.body.classList.toggle("stopped", yes);
  }

  // The first picture of a lab that is on screen goes before all other work. This settles when it
  // has come, when there is no such lab, or when it is too long in coming.
  const onScreen = (lab) => {
    const { top, bottom } = lab.getBoundingClientRect();
    return top < innerHeight / 2 && bottom > innerHeight / 2;
  };
  const labOnScreen = manager.then(() => new Promise((done) => {
    if (![...document.querySelectorAll(".cell.lab")].some(onScreen)) done();
    addEventListener("sslab-frame", () => requestAnimationFrame(() => setTimeout(done)), { once: true });
    setTimeout(done, 1500);
  }));

  // MathJax comes next. The timer is for a Voilà that cannot start without one of its pieces.
  Promise.race([labOnScreen, new Promise((then) => setTimeout(then, 5000))]).then(() => fetchScript("maths"));

  // Mathematics near the screen is typeset first, and the rest when the browser has time.
  async function typeset(element) {
    await labOnScreen;
    if (!element.classList.contains("maths")) return;
    element.classList.replace("maths", "typesetting");
    if (/\$|\\[[(]|\\begin/.test(element.textContent)) {
      await (await manager).rendermime.latexTypesetter.typeset(element);
    }
    element.classList.remove("typesetting");
  }
  const nearby = new IntersectionObserver(
    (entries) => entries.forEach((entry) => entry.isIntersecting && typeset(entry.target)),
    { rootMargin: "50% 0px" },
  );
  const untypeset = () => document.querySelectorAll(".maths");
  untypeset().forEach((element) => nearby.observe(element));
  addEventListener("beforeprint", () => untypeset().forEach(typeset));

  async function typesetTheRest() {
    const idle = window.requestIdleCallback ?? ((then) => setTimeout(then, 30));
    await new Promise((then) => setTimeout(then, 500));
    for (const element of untypeset()) {
      await new Promise((then) => idle(then, { timeout: 200 }));
      await typeset(element);
    }
  }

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

  async function addWidget(marker, widgets) {
    const renderer = widgets.rendermime.createRenderer(WIDGET);
    const data = { [WIDGET]: { model_id: marker.dataset.widget, version_major: 2 } };
    marker.replaceChildren();
    renderer.constructor.attach(renderer, marker);
    await renderer.renderModel(widgets.rendermime.createModel({ data, trusted: true }));
  }

  // On the very first start, the prose is served while the engine is still being compiled.
  async function followCompiler() {
    const note = document.getElementById("compiling");
    while (note?.isConnected) {
      const { done, total, over } = await (await fetch(`${baseUrl}voila/progress`)).json();
      Object.assign(note.querySelector("progress"), { max: total + 1, value: done });
      if (over || !document.querySelector(".lab.waiting")) note.remove();
      await new Promise((then) => setTimeout(then, 1000));
    }
  }

  async function addLabs() {
    let response;
    await core;
    do response = await fetch(`${baseUrl}voila/labs/${kernelId}`);
    while (response.status === 504); // A proxy tired of waiting for the compiler.
    if (!response.ok) return response.status === 404 ? startAgain() : stopped();
    const [labs, widgets] = [await response.json(), await manager];
    watch(widgets.kernel);
    if (!widgets.restoredStatus) await new Promise((then) => widgets.restored.connect(then));
    // A lab that is on screen goes first.
    const distance = (lab) => {
      const { top, height } = lab.getBoundingClientRect();
      return height ? Math.abs(top) : Infinity;
    };
    for (const lab of [...document.querySelectorAll(".lab")].sort((a, b) => distance(a) - distance(b))) {
      const outputs = lab.querySelector(".outputs");
      outputs.innerHTML = labs[lab.id.replace("cell-", "")];
      for (const marker of outputs.querySelectorAll("[data-widget]")) await addWidget(marker, widgets);
      lab.classList.remove("waiting");
      await labOnScreen;
      await new Promise((then) => setTimeout(then)); // A hand on a slider gets its turn.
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
    let lastAnswer = 0, pause = 4000;
    addEventListener("sslab-frame", () => (pause = 4000));
    async function recover() {
      if (kernel.isDisposed) return; // The page is closing.
      // A busy server is silent too, so each try is given longer than the last.
      const now = performance.now();
      if (now - lastTry > pause) {
        [lastTry, pause] = [now, Math.min(1.5 * pause, 15000)];
        kernel.reconnect().catch(() => {});
      }
      const answer = await fetch(`${baseUrl}api/kernels/${kernelId}`, { signal: AbortSignal.timeout(4000) }).catch(() => null);
      if (answer?.status === 404) return startAgain();
      if (answer?.ok) lastAnswer = now;
      stopped(lastAnswer < now && kernel.connectionStatus !== "connected");
    }
    addEventListener("sslab-silent", recover);
    kernel.connectionStatusChanged.connect((_, status) => status === "connected" && stopped(false));
    setInterval(() => kernel.connectionStatus !== "connected" && recover(), 1000);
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
})();
