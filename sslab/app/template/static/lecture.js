// The lecture view: one lab at a time. The address ends in #lecture-N, so it can be bookmarked.
(() => {
  const labs = [...document.querySelectorAll(".cell.lab")];
  const byId = (id) => document.getElementById(id);
  let current = null;

  function show(index) {
    const before = labs[current];
    current = index;
    document.body.classList.toggle("lecture", index !== null);
    labs.forEach((lab, i) => lab.classList.toggle("current", i === index));
    const hash = index === null ? "" : `#lecture-${index + 1}`;
    history.replaceState(history.state, "", location.pathname + location.search + hash);
    document.activeElement?.blur();
    if (index === null) return before?.scrollIntoView({ block: "center" });
    byId("lab-count").textContent = `Lab ${index + 1} of ${labs.length}`;
    scrollTo(0, 0);
  }

  // A lab with a question to settle takes the turn for itself. Past either end lies another chapter.
  function turn(step) {
    const advance = new Event("sslab-advance", { cancelable: true });
    if (step > 0 && labs[current].querySelector(".sslab-lab")?.dispatchEvent(advance) === false) return;
    if (labs[current + step]) return show(current + step);
    const link = document.querySelector(`.turn [rel=${step > 0 ? "next" : "prev"}]`);
    if (link) location.href = `${link.href}#lecture-${step > 0 ? 1 : "last"}`;
  }

  function start() {
    const ahead = labs.findIndex((lab) => lab.getBoundingClientRect().bottom > innerHeight / 4);
    if (labs.length) show(ahead < 0 ? labs.length - 1 : ahead);
  }

  function followAddress() {
    const wanted = location.hash.match(/^#lecture(?:-(\d+|last))?$/);
    if (!wanted || !labs.length) return;
    const number = wanted[1] === "last" ? labs.length : Number(wanted[1] ?? 1);
    show(Math.max(1, Math.min(number, labs.length)) - 1);
  }

  function action({ key, target }) {
    if (target.closest("dialog")) return null;
    const typing = target.matches("textarea, select, input:not([type=checkbox], [type=radio], [type=range])") || target.isContentEditable;
    const letter = typing ? "" : key.toLowerCase();
    if (current === null) return letter === "l" ? start : null;
    // The arrows belong to a control while it has the focus. Escape takes the focus back.
    const inControl = target.closest(".lab") !== null;
    if (key === "PageDown" || (key === "ArrowRight" && !inControl)) return () => turn(1);
    if (key === "PageUp" || (key === "ArrowLeft" && !inControl)) return () => turn(-1);
    if (key === "Escape" && inControl) return () => target.blur();
    if (key === "Escape" || letter === "l") return () => show(null);
    return letter === "c" ? () => byId("show-code").click() : null;
  }

  // In the capturing phase, because a slider would take Page Down for itself.
  addEventListener(
    "keydown",
    (event) => {
      const act = event.ctrlKey || event.metaKey || event.altKey ? null : action(event);
      if (!act) return;
      event.preventDefault();
      event.stopPropagation();
      act();
    },
    true,
  );
  byId("start-lecture")?.addEventListener("click", start);
  byId("previous-lab").addEventListener("click", () => turn(-1));
  byId("next-lab").addEventListener("click", () => turn(1));
  byId("lecture-code").addEventListener("click", () => byId("show-code").click());
  byId("show-class-link")?.addEventListener("click", async () => {
    const { baseUrl } = JSON.parse(byId("jupyter-config-data").textContent);
    const answer = await fetch(`${baseUrl}voila/class-link${location.protocol === "https:" ? "?secure=1" : ""}`);
    const { link, code } = await answer.json(), dialog = byId("class-link");
    dialog.querySelector("img").src = code;
    dialog.querySelector("p").textContent = link;
    dialog.showModal();
  });
  byId("end-lecture").addEventListener("click", () => show(null));
  addEventListener("hashchange", followAddress);
  followAddress();
})();
