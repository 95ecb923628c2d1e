"""What the lines above a text recording's samples say: Emotiv, OpenBCI, Muse or plain headers."""

import dataclasses
import re
from dataclasses import dataclass

import bench
from bench_plugins.readers.formats.channel_names import (
    UNIT_IN_NAME,
    is_known,
    looks_like_eeg,
    plain_name,
)
from bench_plugins.readers.formats.delimited import Delimited
from bench_plugins.readers.formats.electrodes import EMOTIV_CHANNELS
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
    labels = _find_headers(text, width)
    testbench_labels = _TESTBENCH_LABELS.search(preamble)
    if testbench_labels and not labels:
        labels = testbench_labels[1].split()
    is_openbci = "openbci" in preamble.lower() or any(map(_OPENBCI_NAME.fullmatch, labels))
    if is_openbci:
        labels = _openbci_labels(labels, preamble, width)
    elif not labels and name.startswith("BrainFlow-RAW") and width in _BRAINFLOW_CHANNELS:
        labels = _brainflow_labels(width)
        is_openbci = True

    if not labels and _is_column_numbers(rows[0]):
        text = dataclasses.replace(text, start=text.start + 1)
    if labels and width == len(labels) + 1 and _starts_with_row_numbers(rows):
        labels = ["", *labels]  # R leaves them without a header
    saves_microvolts = is_openbci or bool(testbench_labels)
    return text, _layout_of(text, labels, preamble, saves_microvolts)


def _layout_of(text: Delimited, labels: list[str], preamble: str, saves_microvolts: bool) -> Layout:
    """Add the units and rates. Muse and Emotiv are known by their columns, and save microvolts."""
    sites = {bench.site(plain_name(label)) for label in labels if looks_like_eeg(label)}
    keys = {word_key(label) for label in labels}
    is_muse = sites in _MUSE_SITES and any(key.startswith("timestamp") for key in keys)
    is_emotiv = sites <= {*EMOTIV_CHANNELS, "Pz"} and bool(keys & {"counter", "eegcounter"})
    default_unit = "uV" if saves_microvolts or is_muse or is_emotiv else ""
    return Layout(
        labels=tuple(labels),
        units=tuple(unit or default_unit for unit in _stated_units(text, labels)),
        rates=tuple(stated_rates(preamble, text.delimiter)),
        device_rates=_MUSE_RATES if is_muse else (),
    )


def _find_headers(text: Delimited, width: int) -> list[str]:
    """Return the nearest line that names EEG, or else the nearest if it names every column."""
    lines = [line.lstrip("#% ") for line in reversed(text.preamble)]
    lines = [line for line in lines if not _TESTBENCH_LABELS.search(line)]
    if not lines:
        return []
    candidates = [text.split(line) for line in lines]
    for cells in candidates:
        # Names with spaces in them would shift the others onto the wrong columns.
        is_shifted = text.delimiter == " " and len(cells) > width
        if any(map(looks_like_eeg, cells)) and len(cells) >= width - 1 and not is_shifted:
            return cells
    if _could_be_headers(lines[0], candidates[0], width):
        return candidates[0]
    words = re.split(r"[\s,;|]+", lines[0])
    if sum(map(bench.is_scalp_site, words)) > 1:
        raise bench.RecordingError(
            f"its headers do not fit its rows of {width} values. Use one delimiter throughout; "
            "if commas mark decimals, use semicolons"
        )
    return []


def _could_be_headers(line: str, cells: list[str], width: int) -> bool:
    """Whether a line has a word for each column, or only names that recorders use."""
    fills_columns = width > 1 and len(cells) == width and all(cells[1:])
    if fills_columns and not STATED_RATE.search(line):
        return True
    return bool(cells) and all(map(is_known, cells))


def _openbci_labels(labels: list[str], preamble: str, width: int) -> list[str]:
    if any(map(_OPENBCI_NAME.fullmatch, labels)):
        return [_rename_openbci_channel(label) for label in labels]
    if any(map(looks_like_eeg, labels)):
        return labels
    # Older versions have no headers: the index, the EEG, three axes of motion and the time.
    if match := _OPENBCI_COUNT.search(preamble):
        n_channels = int(match[1])
    else:
        n_channels = max((n for n in (4, 8, 16) if n + 4 <= width), default=0)
    return [f"Ch{column}" if 1 <= column <= n_channels else "" for column in range(width)]


def _rename_openbci_channel(label: str) -> str:
    """OpenBCI counts its channels from 0."""
    match = _OPENBCI_NAME.fullmatch(label)
    return f"Ch{int(match[1]) + 1}" if match else label


def _brainflow_labels(width: int) -> list[str]:
    channels = [f"Ch{n + 1}" for n in range(_BRAINFLOW_CHANNELS[width])]
    unnamed = [""] * (width - len(channels) - 3)
    return ["Sample Index", *channels, *unnamed, "Timestamp", ""]


def _is_column_numbers(cells: list[str]) -> bool:
    """pandas heads unnamed columns 0, 1, 2..., after an empty cell if it writes its index."""
    headers = cells if cells[0] else cells[1:]
    counting = [str(n) for n in range(len(headers) + 1)]
    return len(headers) > 1 and headers in (counting[:-1], counting[1:])


def _starts_with_row_numbers(rows: list[list[str]]) -> bool:
    return [number(row[0]) for row in rows] == list(range(1, len(rows) + 1))


def _stated_units(text: Delimited, labels: list[str]) -> list[str]:
    """Units stand in the headers, as in `Fp1 (mV)`, or in a row below them."""
    last_row = text.split(text.preamble[-1]) if text.preamble else []
    units = []
    for column, label in enumerate(labels):
        if match := UNIT_IN_NAME.search(label):
            units.append(match[1])
        elif column < len(last_row) and microvolts_in(last_row[column]):
            units.append(last_row[column])
        else:
            units.append("")
    return units
