"""Progress bars on standard error. Away from a terminal, a line now and then."""

import html
import importlib
import logging
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich import progress
from rich.console import Console

log = logging.getLogger("bench")
_LOG_SECONDS = 30


@contextmanager
def progress_bar(description: str, total: float) -> Iterator[Callable[[float], None]]:
    """Yield a function that advances the bar."""
    console = Console(stderr=True)
    if total > 0 and console.is_jupyter:
        with _notebook_bar(description, total) as advance:
            yield advance
        return
    if total <= 0 or not sys.stderr.isatty():
        if total > 0:
            log.info("%s", description)
        with _ticking(log_progress(description, total)) as advance:
            yield advance
        return
    bar = progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeElapsedColumn(),
        console=console,
        transient=True,
        redirect_stdout=False,
    )
    with bar:
        task = bar.add_task(description, total=total)
        yield lambda amount: bar.advance(task, amount)


def log_progress(description: str, total: float) -> Callable[[float], None]:
    """Return a function to advance by, which logs a line now and then if the work is long."""
    start = last = time.monotonic()
    done = 0.0

    def advance(amount: float) -> None:
        nonlocal done, last
        done += amount
        # Ever less often, so that a run of days stays readable.
        if (now := time.monotonic()) - last >= max(_LOG_SECONDS, (now - start) / 10) and total:
            last, share = now, min(1.0, done / total)
            log.info("%s: %.0f%% after %s", description, 100 * share, duration(now - start))

    return advance


@contextmanager
def _ticking(advance: Callable[[float], None]) -> Iterator[Callable[[float], None]]:
    """Also advance by nothing now and then, so that one long step does not look like a hang."""
    ended, lock = threading.Event(), threading.Lock()

    def locked(amount: float) -> None:
        with lock:
            advance(amount)

    def tick() -> None:
        while not ended.wait(_LOG_SECONDS):
            locked(0)

    threading.Thread(target=tick, daemon=True).start()
    try:
        yield locked
    finally:
        ended.set()


def duration(seconds: float) -> str:
    """Say a time in the unit that suits it."""
    for unit, size in (("days", 86_400), ("h", 3_600), ("min", 60)):
        if seconds >= 1.5 * size:
            return f"{seconds / size:.{int(seconds < 10 * size and size > 60)}f} {unit}"
    return f"{max(1, seconds):.0f} s"


@contextmanager
def _notebook_bar(description: str, total: float) -> Iterator[Callable[[float], None]]:
    """Rich would need ipywidgets. Every notebook has IPython."""
    ipython = importlib.import_module("IPython.display")
    done = 0.0

    def bar() -> object:
        share = f'<progress max="100" value="{100 * done // total:g}"></progress>'
        return ipython.HTML(f"{share} {html.escape(description)}")

    def advance(amount: float) -> None:
        nonlocal done
        before, done = done, done + amount
        if 100 * done // total > 100 * before // total:
            shown.update(bar())

    shown = ipython.display(bar(), display_id=True)
    try:
        yield advance
    finally:
        shown.update(ipython.HTML(""))
