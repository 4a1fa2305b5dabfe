"""The lists of dependencies agree, and the wheel is the whole course, even when read-only."""

import os
import re
import shutil
import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from support.browser import SSLAB, Server, write_notebook
from support.client import Client

ROOT = Path(__file__).parents[2]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]


def versions(requirements):
    return {canonicalize_name(r.name): r.specifier for r in map(Requirement, requirements)}


def test_the_conda_environment_matches_the_package():
    lines = (ROOT / "environment.yml").read_text("utf-8").partition("dependencies:")[2]
    listed = re.findall(r"^  - (?!pip)(\S+)", lines.replace("-base", ""), re.MULTILINE)
    listed = [re.sub(r"^python=", "python>=", line) for line in listed]
    python = "python" + PROJECT["requires-python"]
    assert versions(listed) == versions([python, *PROJECT["dependencies"]])


def test_every_dependency_has_a_tested_version_and_no_address():
    lines = (ROOT / "constraints.txt").read_text("utf-8").splitlines()[1:]
    assert all(re.fullmatch(r"[\w-]+==[\w.]+", line) for line in lines)
    tested = dict(line.split("==") for line in lines)
    wanted = versions(PROJECT["dependencies"] + PROJECT["optional-dependencies"]["dev"])
    for name, allowed in wanted.items():
        assert tested[name] in allowed, name


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    """Built by way of the source archive, as a release would be."""
    folder = tmp_path_factory.mktemp("dist")
    command = [sys.executable, "-m", "build", "--no-isolation", "--outdir", folder, ROOT]
    subprocess.run(command, check=True, capture_output=True)
    with zipfile.ZipFile(next(folder.glob("*.whl"))) as archive:
        yield archive


def test_the_wheel_carries_notebooks_data_and_template(wheel):
    def files(folder):
        paths = (path.relative_to(ROOT) for path in (ROOT / folder).rglob("*") if path.is_file())
        return {p.as_posix() for p in paths if not re.search(r"/\.|__pycache__", p.as_posix())}

    carried = {name for name in wheel.namelist() if name.startswith("sslab/")}
    assert carried == files("sslab") | {f"sslab/{name}" for name in files("notebooks")}
    assert "sslab/notebooks/00-start.ipynb" in carried
    others = {name.partition(".data/data/")[2] for name in set(wheel.namelist()) - carried}
    template = (Path(name).name for name in files("sslab/app/jupyter/voila"))
    assert others - {""} == {f"share/jupyter/voila/templates/sslab/{name}" for name in template}


@pytest.fixture(scope="module")
def read_only(wheel, tmp_path_factory):
    """The command, and the options to run it from a read-only install with a read-only home."""
    top = tmp_path_factory.mktemp("read-only")
    site, home = top / "site", top / "home"
    wheel.extractall(site)
    home.mkdir()
    locked = [home, site, *site.rglob("*")]
    for path in locked:
        path.chmod(0o555)
    command = SSLAB
    if os.geteuid() == 0:  # Root ignores permissions, unless it gives up that power.
        if not shutil.which("setpriv"):
            pytest.skip("To test a read-only install, root needs setpriv")
        command = ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override", *SSLAB]
    environment = {"PYTHONPATH": str(site), "HOME": str(home), "TMPDIR": str(top)}
    yield command, {"env": environment | {"PATH": os.environ["PATH"]}, "cwd": home}
    assert not list(home.iterdir())
    assert not list(site.rglob("__pycache__"))
    for path in locked:
        path.chmod(0o755)


@pytest.mark.slow
def test_a_read_only_install_serves_the_course(read_only):
    command, options = read_only
    serve = [*command, "serve", "--port", 0, "--no-browser", "--no-compile"]
    with Server(serve, **options) as server, Client(server) as client:
        assert client.open("00-start")
        assert client.get("/sslab/course.css").ok
        assert {kernel.cwd() for kernel in server.kernels()} == {
            options["env"]["PYTHONPATH"] + "/sslab/notebooks"
        }
    assert "Traceback" not in server.log


@pytest.mark.slow
def test_a_read_only_install_compiles_draws_and_keeps_its_caches(read_only, tmp_path):
    command, options = read_only
    code = "import sslab as ss, matplotlib.pyplot as plt; ss.__file__"
    plot = "plt.plot(ss.simulate(ss.LocalLevel(), 5).y);"
    write_notebook(tmp_path / "a.ipynb", code, plot)
    export = [*command, "export", tmp_path / "out", "--notebooks", tmp_path, "--no-compile"]
    subprocess.run(export, check=True, **options)
    page = (tmp_path / "out" / "a.html").read_text("utf-8")
    assert options["env"]["PYTHONPATH"] in page
    assert "data:image/png" in page
    assert list(Path(options["env"]["TMPDIR"]).glob("sslab-home-*/**/*.nbi"))
