"""EDF and BDF files. The header's patient and recording fields are never read.

MNE's reader takes an unknown unit for volts, reads a truncated file as a shorter recording and
resamples the EEG to the rate of the fastest signal.
"""

import datetime
import re
from dataclasses import dataclass
from itertools import accumulate
from pathlib import Path

import numpy as np

import bench
from bench_plugins.readers.formats.annotations import Annotation
from bench_plugins.readers.formats.channel_names import is_annotations
from bench_plugins.readers.formats.electrodes import choose_electrodes
from bench_plugins.readers.formats.hints import NO_HINTS, Hints
from bench_plugins.readers.formats.signals import as_recording
from bench_plugins.readers.limits import check_values

_BLOCK = 256  # bytes in the fixed header, and in each signal's
# What EDF+ calls a time-stamped annotations list (TAL): an onset, perhaps a duration, and texts.
_TAL = re.compile(rb"([+-]\d+(?:\.\d*)?)(?:\x15(\d+(?:\.\d*)?))?\x14([^\0]*)")
_ONSET = re.compile(rb"[+-]\d+(\.\d*)?")
_FIELD_WIDTHS = {
    "label": 16,
    "transducer": 80,
    "unit": 8,
    "physical_min": 8,
    "physical_max": 8,
    "digital_min": 8,
    "digital_max": 8,
    "filters": 80,
    "samples_per_record": 8,
}


@dataclass(frozen=True)
class _Header:
    sample_bytes: int
    n_records: int
    record_seconds: float
    is_discontinuous: bool
    date: str | None
    signals: dict[str, list[str]]  # each field, for every signal
    offsets: list[int]  # where each signal starts within a record, then the record's end, in bytes
    notes: list[str]


def read_edf(path: Path, hints: Hints = NO_HINTS) -> bench.Recording:
    """Read the EEG of an EDF, EDF+ or BDF file, in microvolts."""
    header = _read_header(path)
    labels = header.signals["label"]
    electrodes = choose_electrodes(labels, hints, any_name=True)
    widths = {header.offsets[row + 1] - header.offsets[row] for row in electrodes.rows}
    if len(widths) > 1:
        raise bench.RecordingError("its EEG channels have different rates. Export them at one rate")
    samples_per_record = widths.pop() // header.sample_bytes
    n_samples = header.n_records * samples_per_record
    check_values(n_samples * len(electrodes.rows))
    records = _read_records(path, header)
    signal = np.empty((len(electrodes.rows), n_samples))
    for position, row in enumerate(electrodes.rows):
        signal[position] = _physical_values(records, header, row)
    return as_recording(
        signal,
        electrodes,
        [samples_per_record / header.record_seconds],
        [header.signals["unit"][row] for row in electrodes.rows],
        hints,
        annotations=[*_read_annotations(records, header), *_biosemi_restarts(records, header)],
        notes=header.notes,
        file_channels=sum(not is_annotations(label) for label in labels),
        date=header.date,
    )


def _read_header(path: Path) -> _Header:
    file_bytes = path.stat().st_size
    with path.open("rb") as file:
        fixed = file.read(_BLOCK)
        try:
            n_records = int(_text(fixed[236:244]))
            record_seconds = _decimal(_text(fixed[244:252]))
            n_signals = int(_text(fixed[252:256]))
            signals = {
                name: [_text(file.read(width)) for _ in range(n_signals)]
                for name, width in _FIELD_WIDTHS.items()
            }
            samples_per_record = list(map(int, signals["samples_per_record"]))
        except ValueError:
            raise bench.RecordingError(
                f"it is truncated or no EDF file: its {file_bytes:,} bytes hold no whole header"
            ) from None
    if min(samples_per_record, default=0) < 1 or not 0 < record_seconds < np.inf:
        raise bench.RecordingError("its header describes no signal")
    is_bdf = fixed[0] == 0xFF
    sample_bytes = 3 if is_bdf else 2
    offsets = [0, *accumulate(sample_bytes * count for count in samples_per_record)]
    record_bytes = offsets[-1]
    header_bytes = _BLOCK * (1 + n_signals)

    notes = []
    n_stored = max(0, file_bytes - header_bytes) // record_bytes
    if n_stored > n_records:
        if n_records >= 0:  # -1 says that the recorder never wrote the count
            notes.append(
                f"its header counts {n_records * record_seconds:g} s, but it holds "
                f"{n_stored * record_seconds:g} s, and all were read"
            )
        n_records = n_stored
    expected_bytes = header_bytes + n_records * record_bytes
    if file_bytes < expected_bytes:
        raise bench.RecordingError(
            f"it is truncated: its header promises {expected_bytes:,} bytes and it has "
            f"{file_bytes:,}. Copy or download it again"
        )
    return _Header(
        sample_bytes=sample_bytes,
        n_records=n_records,
        record_seconds=record_seconds,
        is_discontinuous=fixed[195:197] == b"+D",
        date=_date(fixed),
        signals=signals,
        offsets=offsets,
        notes=notes,
    )


def _text(field: bytes) -> str:
    return field.partition(b"\0")[0].decode("latin-1").strip()


def _decimal(text: str) -> float:
    return float(text.replace(",", "."))


def _date(fixed: bytes) -> str | None:
    try:
        day, month, year = map(int, _text(fixed[168:176]).split("."))
        century = 2000 if year < 85 else 1900  # EDF's years run from 1985 to 2084
        return datetime.date(century + year, month, day).isoformat()
    except ValueError:
        return None


def _read_records(path: Path, header: _Header) -> bench.Array:
    """Return the bytes of the data records, a row for each."""
    header_bytes = _BLOCK * (1 + len(header.signals["label"]))
    record_bytes = header.offsets[-1]
    content = np.fromfile(path, np.uint8, header.n_records * record_bytes, offset=header_bytes)
    return content.reshape(header.n_records, record_bytes)


def _signal_bytes(records: bench.Array, header: _Header, row: int) -> bench.Array:
    return records[:, header.offsets[row] : header.offsets[row + 1]]


def _physical_values(records: bench.Array, header: _Header, row: int) -> bench.Floats:
    packed = np.ascontiguousarray(_signal_bytes(records, header, row)).ravel()
    if header.sample_bytes == 2:
        digital = packed.view("<i2")
    else:
        # Put the three bytes at the high end of four, so that the shift back keeps the sign.
        padded = np.pad(packed.reshape(-1, 3), ((0, 0), (1, 0)))
        digital = padded.view("<i4").ravel() >> 8
    try:
        physical_min = _decimal(header.signals["physical_min"][row])
        physical_max = _decimal(header.signals["physical_max"][row])
        digital_min = _decimal(header.signals["digital_min"][row])
        digital_max = _decimal(header.signals["digital_max"][row])
        gain = (physical_max - physical_min) / (digital_max - digital_min)
    except (ValueError, ZeroDivisionError):
        raise bench.RecordingError(f"its header gives signal {row + 1} no valid range") from None
    offset = physical_min - digital_min * gain
    return np.asarray(digital * gain + offset)


def _read_annotations(records: bench.Array, header: _Header) -> list[Annotation]:
    """Return the annotations, and a boundary at each gap, in seconds of the samples as stored."""
    rows = [row for row, label in enumerate(header.signals["label"]) if is_annotations(label)]
    if not rows:
        return []
    texts = [record.tobytes() for row in rows for record in _signal_bytes(records, header, row)]
    true_starts = np.array([_record_start(text) for text in texts[: header.n_records]])
    steps = np.diff(true_starts)
    has_true_starts = len(true_starts) > 0 and np.isfinite(true_starts).all() and (steps > 0).all()
    annotations = []
    if header.is_discontinuous or has_true_starts:
        is_gap = ~np.isclose(steps, header.record_seconds, atol=1e-3, rtol=0)
        gap_times = (np.flatnonzero(is_gap) + 1) * header.record_seconds
        annotations = [_boundary(seconds) for seconds in gap_times.tolist()]

    for onset, duration, joined_texts in _TAL.findall(b"\0".join(texts)):
        descriptions = [text for text in joined_texts.decode("latin-1").split("\x14") if text]
        if not descriptions:  # it only gives its record's start
            continue
        start = float(onset)
        stop = start + float(duration or 0)
        if has_true_starts:
            start = _stored_time(start, true_starts, header.record_seconds)
            stop = _stored_time(stop, true_starts, header.record_seconds)
        annotations += [Annotation(start, stop - start, text) for text in descriptions]
    return annotations


def _record_start(annotation_bytes: bytes) -> float:
    """Each record's annotations begin with its true time."""
    onset = _ONSET.match(annotation_bytes)
    return float(onset[0]) if onset else np.nan


def _stored_time(true_time: float, true_starts: bench.Floats, record_seconds: float) -> float:
    """Return where a moment lies when the records are put end to end, without their gaps."""
    record = max(0, int(np.searchsorted(true_starts, true_time, "right")) - 1)
    time_in_record = min(true_time - true_starts[record], record_seconds)
    return float(record * record_seconds + time_in_record)


def _biosemi_restarts(records: bench.Array, header: _Header) -> list[Annotation]:
    """BioSemi raises bit 16 of its Status channel when recording goes on after a pause."""
    labels = header.signals["label"]
    if header.sample_bytes != 3 or "Status" not in labels:
        return []
    status = _signal_bytes(records, header, labels.index("Status"))
    bit_16 = status[:, 2::3].ravel() & 1
    rising_samples = np.flatnonzero(bit_16[1:] > bit_16[:-1]) + 1
    samples_per_record = status.shape[1] // 3
    restart_times = rising_samples * header.record_seconds / samples_per_record
    return [_boundary(seconds) for seconds in restart_times.tolist()]


def _boundary(seconds: float) -> Annotation:
    return Annotation(seconds, 0.0, "boundary")
