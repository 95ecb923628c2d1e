"""What a column of time stamps shows about the sampling rate and about breaks."""

import datetime
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

import bench
from bench_plugins.readers.formats.rates import SLOWEST_EEG
from bench_plugins.readers.tables.cells import clean, number, word_key

_CLOCK = re.compile(
    r"seconds|datetime|(t|(elapsed|unix|lsl)?times?(stamps?)?)(in)?(s|secs?|seconds|ms)?"
)
_LATEST_UNIX_TIME = 1e11  # in seconds; a larger one is in milliseconds
_DEVICE_TOLERANCE = 0.06
_MILLISECOND = 1.001e-3  # the coarsest rounding of stamps that still prove a rate
_WINDOW = 128  # samples


@dataclass(frozen=True)
class Clock:
    """The samples that follow a break, the rate between breaks, and whether that is exact."""

    breaks: list[int]
    rate: float | None = None
    is_proven: bool = False


def find_clock(labels: Sequence[str]) -> int | None:
    """Return the first column that is named like a time."""
    return next((i for i, label in enumerate(labels) if _CLOCK.fullmatch(word_key(label))), None)


def stamped_seconds(label: str, stamps: Sequence[str]) -> bench.Floats | None:
    """Return a clock's readings in seconds from its first, or `None` if they are unreadable."""
    if len(stamps) < 2:
        return None
    seconds = np.array([_reading(stamp) for stamp in stamps])
    known = np.flatnonzero(np.isfinite(seconds))
    if 2 * len(known) <= len(seconds):
        return None
    first = seconds[known[0]]
    scale = 1e-3 if word_key(label).endswith("ms") or first > _LATEST_UNIX_TIME else 1.0
    elapsed = (seconds[known] - first) * scale
    if len(known) == len(seconds):
        return np.asarray(elapsed)
    # A stamp that is missing lies between its neighbours, or goes on from them at an end.
    from scipy.interpolate import make_interp_spline

    return np.asarray(make_interp_spline(known, elapsed, k=1)(np.arange(len(seconds))))


def _reading(stamp: str) -> float:
    try:
        return float(stamp)
    except ValueError:
        stamp = clean(stamp)
    try:
        return _written_seconds(stamp) if (value := number(stamp)) is None else value
    except ValueError:
        return np.nan


def _written_seconds(stamp: str) -> float:
    if time := re.fullmatch(r"(\d\d?):(\d\d):(\d\d(?:[.,]\d+)?)", stamp):
        return 3600 * int(time[1]) + 60 * int(time[2]) + float(time[3].replace(",", "."))
    return datetime.datetime.fromisoformat(stamp).timestamp()


def read_clock(seconds: bench.Floats, device_rates: Sequence[float] = ()) -> Clock | None:
    """Find the breaks in some time stamps, and the rate between the breaks."""
    steps = np.diff(seconds)
    if not len(steps) or not np.isfinite(steps).all():
        return None
    usual, long_run = _usual_step(steps), _long_run_step(steps)
    if exact := _exact_clock(seconds, usual or long_run):
        rate = next((r for r in device_rates if abs((exact.rate or 0) / r - 1) < 0.02), exact.rate)
        clock = Clock(exact.breaks, rate, is_proven=True)
    elif long_run > 0:
        # The usual step is a little short where stamps catch up in jumps, but lost rows spare it.
        period = usual or long_run
        known = [rate for rate in device_rates if abs(period * rate - 1) < _DEVICE_TOLERANCE]
        rate = known[0] if known else 1 / long_run
        clock = Clock(_lasting_jumps(seconds, 1 / rate), rate, is_proven=bool(known))
    else:
        return None
    if (clock.rate or 0) >= SLOWEST_EEG:
        return clock
    if device_rates:
        raise bench.RecordingError(
            f"its time stamps show {clock.rate:.2g} rows a second, so it holds no raw EEG. "
            "Record again, with the app set to save every sample"
        )
    return Clock(clock.breaks)  # they are not seconds


def _exact_clock(seconds: bench.Floats, period: float) -> Clock | None:
    """Return the clock if, between its breaks, it lies on an even grid to within its rounding."""
    steps = np.diff(seconds)
    jumps = np.flatnonzero((steps > 1.55 * period) | (steps < -0.5 * period))
    for breaks in ([], (jumps + 1).tolist()):
        pieces = np.split(seconds, breaks)
        elapsed = sum(float(own[-1] - own[0]) for own in pieces)
        if elapsed <= 0:
            continue
        measured = (len(seconds) - len(pieces)) / elapsed
        for rate in (round(measured), round(measured, 3), measured):
            rounding = max(0.3, min(0.9, rate * _MILLISECOND)) if not breaks or rate < 600 else 0.3
            errors = ((own - own[0]) * rate - np.arange(len(own)) for own in pieces)
            if all(np.abs(error).max() < rounding for error in errors):
                return Clock(breaks, float(rate))
    return None


def counter_breaks(cells: Sequence[str]) -> list[int]:
    """Return the rows before which a counter of samples skipped some. It may wrap around."""
    try:
        counts = np.array([float(cell) for cell in cells])
    except ValueError:
        return []
    steps = np.diff(counts)
    if not len(steps) or np.mean(steps == 1) < 0.8:
        return []
    wraps = (counts[:-1] == counts.max()) & (counts[1:] == counts.min())
    return list((np.flatnonzero((steps != 1) & (steps != 0) & ~wraps) + 1).tolist())


def _usual_step(steps: bench.Floats) -> float | None:
    """Return the step that most rows take; there is none if samples arrive in bursts."""
    median = float(np.median(steps))
    if median <= 0 or np.mean(np.abs(steps - median) < 0.35 * median) < 0.6:
        return None
    return float(steps[np.abs(steps - 0.75 * median) < 0.8 * median].mean())


def _long_run_step(steps: bench.Floats) -> float:
    """Return the mean step over the spans that hold no gap, which jitter does not move."""
    span = max(1, min(_WINDOW, len(steps) // 4))
    elapsed = np.cumsum(np.r_[0, steps])
    means = (elapsed[span:] - elapsed[:-span]) / span
    median = float(np.median(means))
    return float(means[np.abs(means - median) <= 0.2 * abs(median)].mean()) if median else 0.0


def _lasting_jumps(seconds: bench.Floats, period: float) -> list[int]:
    """Return the samples from which the clock stays ahead or behind; jitter soon comes back."""
    from scipy.ndimage import maximum_filter1d, minimum_filter1d

    lag = (seconds - seconds[0]) / period - np.arange(len(seconds))
    steps = np.diff(lag)
    size = 2 * _WINDOW + 1
    (low_before, high_before), (low_after, high_after) = (
        [f(lag, size, mode="nearest", origin=origin) for f in (minimum_filter1d, maximum_filter1d)]
        for origin in (_WINDOW, -_WINDOW)
    )
    ahead = low_after[1:] - high_before[:-1] > 0.5
    behind = low_before[:-1] - high_after[1:] > 1.5
    return list((np.flatnonzero(ahead | behind | (np.abs(steps) > _WINDOW * 4)) + 1).tolist())
