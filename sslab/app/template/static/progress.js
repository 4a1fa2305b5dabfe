// How many of each chapter's questions have been answered. The labs' question.js gives the format.
(() => {
  function show() {
    let progress = null;
    try {
      progress = JSON.parse(localStorage.getItem("sslab-progress"));
    } catch {
      // The browser refuses storage, so there is nothing to show.
    }
    const chapters = (progress?.version === 1 && progress.chapters) || {};
    for (const link of document.querySelectorAll("[data-questions]")) {
      const asked = link.dataset.questions.split(" ").filter(Boolean);
      const done = asked.filter((id) => chapters[link.dataset.file]?.[id]).length;
      link.dataset.answered = done ? `${done} of ${asked.length}` : "";
      if (link.ariaCurrent && asked.length) {
        document.getElementById("answered").textContent = `${done} of ${asked.length} answered`;
      }
    }
  }
  for (const change of ["sslab-progress", "storage"]) addEventListener(change, show);
  show();
})();
