"""``sslab export``: the course as static pages, to read offline or to print."""

import shutil
import sys
from pathlib import Path

from . import bundle, pages
from .course import chapters
from .kernels import KernelDied, Kernels, run_until_stopped


def export(folder: Path, target: Path, solutions: bool = True) -> None:
    """Run each notebook in a folder and write it to ``target`` as HTML, with solutions or not."""
    course = chapters(folder)
    _copy_assets(target / "assets")
    failures = []

    async def main(kernels: Kernels) -> None:
        for chapter in course:
            print(f"Running {chapter.title}", flush=True)
            kernel = await kernels.start()
            try:
                cells = [cell async for cell in kernels.run(kernel, chapter.code)]
            except KernelDied:
                cells = [(0, "", False)]
            await kernels.stop(kernel)
            if not all(succeeded for _, _, succeeded in cells):
                failures.append(chapter.path.name)
                continue
            outputs = {at: html for at, html, _ in cells}
            page = pages.handout_page(chapter, course, outputs, solutions)
            for name in (chapter.path.stem, *["index"] * (chapter is course[0])):
                (target / f"{name}.html").write_text(page, encoding="utf-8")

    run_until_stopped(main, folder, dashboard=False)
    if failures:
        sys.exit(f"sslab: no handout was written for {', '.join(failures)}, which failed to run.")
    print(f"The handouts begin at {(target / 'index.html').resolve()}")


def _copy_assets(target: Path) -> None:
    """Contents are copied but not permissions, since the install may be read-only."""
    voila = bundle.voila_static()
    (target / "voila").mkdir(parents=True, exist_ok=True)
    for file in (pages.TEMPLATE / "static").iterdir():
        shutil.copyfile(file, target / file.name)
    for pattern in ("*voila*.js", "*.woff", "*LICENSE*"):
        for file in voila.glob(pattern):
            shutil.copyfile(file, target / "voila" / file.name)
