"""MODMA's 3-channel resting EEG."""

from pathlib import Path

import numpy as np

import bench
from bench_plugins import citations
from bench_plugins.readers.modma import OBTAIN, modma_cohort

FOLDER = "EEG_3channels_resting_lanzhou_2015"
CHANNELS = ("Fp1", "Fpz", "Fp2")
RATE = 250.0
_WIDE_COLUMNS = 8


def modma3(root: Path) -> bench.Cohort:
    """MODMA: 26 depressed and 29 healthy people, 3 frontal channels.

    Values are converter counts with no known gain, so thresholds in microvolts do not apply.
    """
    return modma_cohort(root, FOLDER, ".txt", _load, expected=(29, 26))


def _load(path: Path) -> bench.Recording:
    lines = bench.decode_text(path.read_bytes()).split("\n")
    if not any(line.strip() for line in lines):
        raise bench.RecordingError("it is empty")
    try:
        counts = np.loadtxt(lines, ndmin=2, comments=None)
    except ValueError:
        raise bench.RecordingError(_first_fault(lines)) from None
    width = counts.shape[1]
    if width not in (len(CHANNELS), _WIDE_COLUMNS):
        raise bench.RecordingError(f"it has {width} columns; expected 3 (Fp1, Fpz, Fp2) or 8")
    signal = counts[:, : len(CHANNELS)].T
    signal[signal >= 2**31] -= 2**32  # negative values were written as unsigned
    notes = ("it has 8 columns; the first three were used",) if width == _WIDE_COLUMNS else ()
    return bench.Recording(signal, RATE, CHANNELS, unit="counts", file_channels=width, notes=notes)


def _first_fault(lines: list[str]) -> str:
    rows = [(number, line.split()) for number, line in enumerate(lines, 1) if line.strip()]
    for number, words in rows:
        if not all(word.lstrip("-").replace(".", "", 1).isdigit() for word in words):
            return f"line {number} is not whole numbers separated by spaces or tabs"
        if len(words) != len(rows[0][1]):
            return f"line {number} has {len(words)} values, not {len(rows[0][1])}; is it truncated?"
    return "it is not rows of whole numbers"


@bench.hookimpl
def register_datasets(register: bench.Register) -> None:
    register("modma3", modma3, obtain=OBTAIN.format(folder=FOLDER), references=[citations.MODMA])
