"""What the lines above a text recording's samples say: Emotiv, OpenBCI, Muse or plain headers."""

import dataclasses
import re
from dataclasses import dataclass

import bench
from bench_plugins.readers.formats.delimited import Delimited
from bench_plugins.readers.formats.electrodes import (
    EMOTIV_CHANNELS,
    UNIT_IN_NAME,
    is_known,
    looks_like_eeg,
    plain_name,
)
from bench_plugins.readers.formats.rates import STATED_RATE, stated_rates
from bench_plugins.readers.formats.signals import microvolts_in
from bench_plugins.readers.tables.cells import number, word_key

_TESTBENCH_LABELS = re.compile(r"\blabels\s*:([^,;\t]*)", re.IGNORECASE)
_OPENBCI_COUNT = re.compile(r"number of channels\s*=\s*(\d+)", re.IGNORECASE)
_OPENBCI_NAME = re.compile(r"EXG Channel (\d+)", re.IGNORECASE)
_BRAINFLOW_CHANNELS = {15: 4, 24: 8, 32: 16}  # by columns: Ganglion, Cyton, Cyton with Daisy
_MUSE_SITES = ({"TP9", "AF7", "AF8", "TP10"}, {"TP9", "Fp1", "Fp2", "TP10"})
_MUSE_RATES = (256.0, 220.0)


@dataclass(frozen=True)
class Layout:
    """How to read a text recording.

    Attributes:
        labels: A name for each column; none if the file has no headers.
        units: Each column's unit, or an empty word.
        rates: The rates that the file states.
        device_rates: The rates at which its device can record, if that is known.
    """

    labels: tuple[str, ...]
    units: tuple[str, ...]
    rates: tuple[float, ...]
    device_rates: tuple[float, ...] = ()


def find_layout(text: Delimited, name: str) -> tuple[Delimited, Layout]:
    """Return the layout, and the text less any row of column numbers."""
    preamble = "\n".join(text.preamble)
    rows = text.first_rows(20)
    width = max(map(len, rows))
    labels = _headers(text, width)
    if listed := _TESTBENCH_LABELS.search(preamble):
        labels = labels or listed[1].split()
    if is_openbci := "openbci" in preamble.lower() or any(map(_OPENBCI_NAME.fullmatch, labels)):
        labels = _openbci_labels(labels, preamble, width)
    if not labels and name.startswith("BrainFlow-RAW") and width in _BRAINFLOW_CHANNELS:
        sensors = [f"Ch{n + 1}" for n in range(_BRAINFLOW_CHANNELS[width])]
        labels = ["Sample Index", *sensors, *[""] * (width - len(sensors) - 3), "Timestamp", ""]
        is_openbci = True
    if not labels and _numbers_columns(rows[0]):
        text = dataclasses.replace(text, start=text.start + 1)
    if labels and width == len(labels) + 1 and _starts_with_row_numbers(rows):
        labels = ["", *labels]  # R leaves them without a header
    sites = {bench.site(plain_name(label)) for label in labels if looks_like_eeg(label)}
    words = {word_key(label) for label in labels}
    is_muse = sites in _MUSE_SITES and any(word.startswith("timestamp") for word in words)
    is_emotiv = listed or (sites <= {*EMOTIV_CHANNELS, "Pz"} and words & {"counter", "eegcounter"})
    usual = "uV" if is_openbci or is_muse or is_emotiv else ""
    units = tuple(unit or usual for unit in _units(text, labels))
    rates = tuple(stated_rates(preamble, text.delimiter))
    return text, Layout(tuple(labels), units, rates, _MUSE_RATES if is_muse else ())


def _headers(text: Delimited, width: int) -> list[str]:
    """Return the nearest line that names EEG, or else the nearest with a word for each column."""
    lines = [line.lstrip("#% ") for line in reversed(text.preamble)]
    lines = [line for line in lines if not _TESTBENCH_LABELS.search(line)]
    candidates = [text.split(line) for line in lines]
    for cells in candidates:
        # Names with spaces in them would shift the others onto the wrong columns.
        shifted = text.delimiter == " " and len(cells) > width
        if any(map(looks_like_eeg, cells)) and len(cells) >= width - 1 and not shifted:
            return cells
    for cells in candidates[:1]:
        fits = len(cells) == width and all(cells[1:]) and not STATED_RATE.search(lines[0])
        if (fits and width > 1) or (cells and all(map(is_known, cells))):
            return cells
    if lines and sum(map(bench.is_scalp_site, re.split(r"[\s,;|]+", lines[0]))) > 1:
        raise bench.RecordingError(
            f"its headers do not fit its rows of {width} values. Use one delimiter throughout; "
            "if commas mark decimals, use semicolons"
        )
    return []


def _openbci_labels(labels: list[str], preamble: str, width: int) -> list[str]:
    if any(map(_OPENBCI_NAME.fullmatch, labels)):
        return [f"Ch{int(n[1]) + 1}" if (n := _OPENBCI_NAME.fullmatch(x)) else x for x in labels]
    if any(map(looks_like_eeg, labels)):
        return labels
    # Older versions have no headers: the index, the EEG, three axes of motion and the time.
    stated = _OPENBCI_COUNT.search(preamble)
    count = int(stated[1]) if stated else max((n for n in (4, 8, 16) if n + 4 <= width), default=0)
    return [f"Ch{column}" if 1 <= column <= count else "" for column in range(width)]


def _numbers_columns(cells: list[str]) -> bool:
    """pandas heads unnamed columns 0, 1, 2..., after an empty cell if it writes its index."""
    own = cells if cells[0] else cells[1:]
    return len(own) > 1 and own in ([str(n + first) for n in range(len(own))] for first in (0, 1))


def _starts_with_row_numbers(rows: list[list[str]]) -> bool:
    return [number(row[0]) for row in rows] == list(range(1, len(rows) + 1))


def _units(text: Delimited, labels: list[str]) -> list[str]:
    """Units stand in the headers, as in `Fp1 (mV)`, or in a row below them."""
    below = text.split(text.preamble[-1]) if text.preamble else []
    below += [""] * len(labels)
    return [
        named[1] if (named := UNIT_IN_NAME.search(label)) else unit if microvolts_in(unit) else ""
        for label, unit in zip(labels, below, strict=False)
    ]
