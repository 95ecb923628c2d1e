"""Timing work, and one line of the table."""

import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass

import psutil
from threadpoolctl import threadpool_limits

JOBS = 2


@dataclass(frozen=True)
class Line:
    """Seconds for bench and its peer. `holds` covers any target beside the ratio."""

    work: str
    peer: str
    ours: float
    theirs: float
    target: float | None
    check: str
    agrees: bool
    holds: bool = True

    @property
    def ratio(self):
        return self.theirs / self.ours

    @property
    def verdict(self):
        if not self.agrees:
            return "VALUES DIFFER"
        if self.target is None:
            return ""
        return "met" if self.holds and self.ratio >= self.target else "MISSED"


@dataclass(frozen=True)
class Finished:
    seconds: float
    megabytes: float
    output: str


def on_one_thread(*works, rounds=5):
    """Return each work's least CPU time and its value. They take turns, after a warm-up."""
    with threadpool_limits(1):
        values, seconds = [work() for work in works], [[] for _ in works]
        for _ in range(rounds):
            for work, own in zip(works, seconds, strict=True):
                start = time.process_time()
                work()
                own.append(time.process_time() - start)
    return list(zip(map(min, seconds), values, strict=True))


def on_the_clock(work):
    start = time.perf_counter()
    value = work()
    return time.perf_counter() - start, value


def whole_process(*arguments):
    """Run Python, and watch the resident memory of it and all its children together."""
    unusual = ("MLFLOW_TRACKING_URI", "PYTHONDONTWRITEBYTECODE")
    environment = {name: value for name, value in os.environ.items() if name not in unusual}
    environment["LOKY_MAX_CPU_COUNT"] = str(JOBS)  # "all cores" are then as many as the peer's
    with tempfile.TemporaryFile("w+") as out, tempfile.TemporaryFile("w+") as errors:
        start, peak = time.perf_counter(), 0
        command = [sys.executable, *map(str, arguments)]
        with subprocess.Popen(command, stdout=out, stderr=errors, env=environment) as process:
            parent = psutil.Process(process.pid)
            while process.poll() is None:
                with suppress(psutil.Error):
                    family = [parent, *parent.children(recursive=True)]
                    peak = max(peak, sum(member.memory_info().rss for member in family))
                time.sleep(0.05)
        seconds = time.perf_counter() - start
        out.seek(0)
        errors.seek(0)
        if process.returncode:
            raise RuntimeError(f"{' '.join(command)} failed:\n{errors.read()}")
        return Finished(seconds, peak / 1e6, out.read())
