"""Installed away from the checkout, from a wheel and from a git URL, the main job runs."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.modma import write_modma128

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parents[1]
PIP = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]
OFFLINE = ["--no-deps", "--no-index", "--no-build-isolation"]


def output(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


def files_in(folder):
    return {
        p.relative_to(folder)
        for p in folder.rglob("*")
        if p.is_file() and ".dist-info" not in str(p)
    }


@pytest.mark.skipif(
    not shutil.which("git") or not (ROOT / ".git").exists(), reason="needs a git checkout"
)
def test_a_wheel_and_a_git_url_install_the_same_working_package(tmp_path):
    source = tmp_path / "source"
    for name in output("git", "ls-files", "-co", "--exclude-standard", cwd=ROOT).splitlines():
        if (ROOT / name).is_file():
            (source / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, source / name)
    git = ["git", "-C", source, "-c", "user.name=test", "-c", "user.email=test@example.org"]
    for step in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "snapshot"]):
        output(*git, *step)
    output(*PIP, "wheel", *OFFLINE, "--wheel-dir", tmp_path, source)
    origins = {"wheel": next(tmp_path.glob("*.whl")), "git": f"git+{source.as_uri()}"}
    for name, origin in origins.items():
        output(*PIP, "install", *OFFLINE, "--no-compile", "--target", tmp_path / name, origin)
    site = tmp_path / "git"
    assert files_in(site) == files_in(tmp_path / "wheel")
    assert {path.parts[0] for path in files_in(site)} == {"bench", "bench_plugins", "bin"}
    assert (site / "bench" / "py.typed").exists()

    write_modma128(tmp_path / "default-data" / "modma128")
    elsewhere = {"cwd": tmp_path, "env": {**os.environ, "PYTHONPATH": str(site)}}
    where = (
        "import bench.results.literature as p; print(p.registry_folder('studies') / 'zhu2022.yaml')"
    )
    recipe = Path(output(sys.executable, "-c", where, **elsewhere).strip())
    assert recipe.is_file()
    assert recipe.is_relative_to(site)
    job = (
        "run --dataset modma128 --features hjorth,entropy "
        "--clf knn --jobs 1 --no-track --format json"
    )
    (result,) = json.loads(output(site / "bin" / "bench", *job.split(), **elsewhere))["results"]
    assert result["n_subjects"] == 6
