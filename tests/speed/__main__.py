"""Time bench beside its peers, check that the values agree, and print a Markdown table."""

import argparse
import os
import platform
import re
import sys
import tempfile
from pathlib import Path

import psutil
from tabulate import tabulate

from bench.allocator import reuse_memory
from tests.speed import everyday, kernels, models, modma
from tests.speed.measuring import JOBS

ROWS = {
    "band-pass": kernels.band_pass,
    "welch": kernels.welch_spectrum,
    "spectral": kernels.spectral_features,
    "connectivity": kernels.connectivity,
    "fuzzy-entropy": kernels.fuzzy,
    "sample-entropy": kernels.sample,
    "visibility": kernels.visibility,
    "hjorth": kernels.hjorth_parameters,
    "pli": kernels.phase_lag,
    "forest": kernels.forest,
    "node2vec": kernels.embedding,
    "mumtaz": everyday.band_power,
    "compare": everyday.many_results,
    "modma128": modma.main_job,
    "scale": modma.scale,
    "zhu": models.zhu,
    "sakib": models.sakib,
}
HEADERS = ("Work", "Peer", "bench, s", "Peer, s", "Ratio", "Target", "Check")


def hardware():
    about = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.*)", about.read_text()) if about.exists() else None
    return (
        f"{named[1] if named else platform.processor()} ({platform.machine()}), "
        f"{os.cpu_count()} cores, {psutil.virtual_memory().total / 2**30:.0f} GiB, "
        f"{platform.system()}, Python {platform.python_version()}. "
        f"Kernels use one thread, and the other rows {JOBS} processes."
    )


def cells(line):
    target = "" if line.target is None else f"{line.target:g}x"
    ratio = f"{line.ratio:.{0 if line.ratio >= 100 else 1 if line.ratio >= 1 else 2}f}x"
    seconds = (f"{line.ours:.3g}", f"{line.theirs:.3g}")
    return line.work, line.peer, *seconds, ratio, f"{target} {line.verdict}".strip(), line.check


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.speed", description=__doc__)
    parser.add_argument("rows", nargs="*", help=f"any of {', '.join(ROWS)}; all by default")
    parser.add_argument("--data", type=Path, help="keep the 4 GB of generated files in this folder")
    settings = parser.parse_args()
    if unknown := set(settings.rows) - set(ROWS):
        parser.error(f"no row is called {', '.join(unknown)}; choose from {', '.join(ROWS)}")
    reuse_memory()  # as the command and its workers do; here the peers gain from it too
    lines = []
    with tempfile.TemporaryDirectory(prefix="bench-speed-") as scratch:
        settings.scratch = Path(scratch)
        settings.data = settings.data or settings.scratch / "data"
        for name in settings.rows or ROWS:
            for line in ROWS[name](settings):
                print(" | ".join(cells(line)), file=sys.stderr)
                lines.append(line)
    print(tabulate(map(cells, lines), HEADERS, "github", disable_numparse=True))
    print(f"\n{hardware()}")
    # A missed ratio may be a busy machine. A wrong value never is.
    sys.exit(not all(line.agrees for line in lines))


if __name__ == "__main__":
    main()
