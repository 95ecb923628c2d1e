"""Extract features for copies of MODMA's people, and print the seconds that it took.

`python -m tests.speed.modma_copies FOLDER COPIES WORKDIR`. Every copy reads its file again.
"""

import sys
from functools import partial
from pathlib import Path

import bench
from bench.runner.engine import Runner
from bench_plugins.datasets.modma128 import modma128
from tests.speed.measuring import JOBS, on_the_clock


def altered(load, copy):
    recording = load()
    recording.data[0, 0] += copy  # another person, to the check for duplicates
    return recording


def copies(root: Path, count: int):
    return [
        bench.Source(
            f"{s.subject}-{i}", f"{s.name}-{i}", s.label, partial(altered, s.load, i), s.files
        )
        for s in modma128(root).sources
        for i in range(count)
    ]


if __name__ == "__main__":
    folder, count, workdir = sys.argv[1:]
    bench.register("dataset", "copies", copies)
    job = bench.Experiment(dataset=f"copies:count={count}", data=folder, features="hjorth,entropy")
    with Runner(workdir, JOBS) as runner:
        small = job.replace(dataset="simulated:subjects=20:duration=10", data={})
        runner.run([], also_extract=[small])  # so that starting workers is no part of the time
        print(on_the_clock(lambda: runner.run([], also_extract=[job]))[0])
