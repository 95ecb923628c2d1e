"""Recordings saved as arrays: MAT, NPY and NPZ. Nothing is ever unpickled."""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

import bench
from bench_plugins.readers.formats.annotations import Annotation, breaks_between
from bench_plugins.readers.formats.clocks import Clock, read_clock
from bench_plugins.readers.formats.electrodes import choose_electrodes, number_electrodes
from bench_plugins.readers.formats.hints import NO_HINTS, Hints
from bench_plugins.readers.formats.mat import read_mat_variables
from bench_plugins.readers.formats.npy import read_numpy_variables
from bench_plugins.readers.formats.signals import as_recording

SUFFIXES = (".mat", ".npy", ".npz")
_RATE = re.compile(r"fs|sf|sr|srate|sfreq|fsample|samp(le|ling)?(rate|freq|frequency)(hz)?")
_NAMES = re.compile(r"(ch|chan|channel|electrode)(s|names?|labels?)|labels?|names")
_HISTORY = re.compile(r"(^|\.)(hdr|cfg|orig\w*|previous|etc)\.", re.IGNORECASE)
_TIMES = re.compile(r"t|times?|timestamps?")
_UNIT = re.compile(r"units?")
_NO_SIGNAL = re.compile(r"t|times?|timestamps?|ica.*|.*(event|imped|marker|trig|label|pos).*")
_MIN_SAMPLES = 64
_EEGLAB_CHANNEL_COUNT = re.compile("nbchan")


def read_arrays(path: Path, hints: Hints = NO_HINTS) -> bench.Recording:
    """Read the one matrix that is a signal. Its longer axis is time."""
    is_mat = path.suffix.lower() == ".mat"
    variables = dict(_flatten(read_mat_variables(path) if is_mat else read_numpy_variables(path)))
    pieces, labels = _find_signal(variables, hints.variable)
    if len(pieces) == 1:
        pieces = _as_channels_by_samples(pieces[0], variables, hints)
    all_rows = pieces[0] if len(pieces) == 1 else np.hstack(pieces)
    labels = labels or _find_labels(variables, len(all_rows))
    if labels:
        electrodes = choose_electrodes(labels, hints, any_name=True)
    else:
        electrodes = number_electrodes(all_rows, hints)
    signal = np.array(all_rows[list(electrodes.rows)], dtype=np.float64, order="C")
    unit = next((value for value in _values_called(variables, _UNIT) if isinstance(value, str)), "")
    rates = _find_rates(variables)
    clock = _find_clock(variables, all_rows.shape[1])
    annotations = []
    if rates and rates[0] and len(pieces) == 1:
        annotations = _eeglab_annotations(variables, rates[0])
    return as_recording(
        signal,
        electrodes,
        rates,
        [unit] * len(signal),
        hints,
        clock=clock,
        breaks=breaks_between([piece.shape[1] for piece in pieces]),
        annotations=annotations,
        file_channels=len(all_rows),
    )


def _flatten(variables: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Yield the fields of structs as `EEG.data`, and those of struct arrays as lists."""
    for name, value in variables.items():
        if _is_struct_array(value):
            value = {field: [struct.get(field) for struct in value] for field in value[0]}
        if isinstance(value, Mapping):
            yield from _flatten(value, f"{prefix}{name}.")
        elif isinstance(value, np.ndarray):
            yield prefix + name, value.item() if value.size == 1 else value.squeeze()
        else:
            yield prefix + name, value


def _is_struct_array(value: Any) -> bool:
    if not isinstance(value, list) or not value:
        return False
    return all(isinstance(element, Mapping) for element in value)


def _field_key(name: str) -> str:
    """Reduce `EEG.Sample_Rate` to `samplerate`."""
    return name.rpartition(".")[2].lower().replace("_", "")


def _is_called(name: str, wanted: str) -> bool:
    return wanted.lower() in (name.lower(), _field_key(name))


def _values_called(variables: Mapping[str, Any], pattern: re.Pattern[str]) -> list[Any]:
    return [value for name, value in variables.items() if pattern.fullmatch(_field_key(name))]


def _is_numeric_array(value: Any) -> bool:
    return isinstance(value, np.ndarray) and value.dtype.kind in "iuf"


def _find_signal(
    variables: Mapping[str, Any], wanted: str | None
) -> tuple[list[bench.Array], list[str]]:
    """Return the signal's pieces, and the channels' labels if each channel is a variable."""
    trials = _fieldtrip_trials(variables, wanted or "trial")
    if trials:
        return trials, []
    arrays = {
        name: value for name, value in variables.items() if _is_numeric_array(value) and value.size
    }
    if wanted and len(arrays) > 1:
        return [_only_matrix(_arrays_called(arrays, wanted))], []

    candidates = {name: array for name, array in arrays.items() if _could_be_signal(name, array)}
    channels = _channel_variables(candidates)
    if channels:
        labels = [name.rpartition(".")[2] for name in channels]
        return [np.stack(list(channels.values()))], labels
    long_matrices = {name: array for name, array in candidates.items() if _is_long_matrix(array)}
    return [_only_matrix(long_matrices or candidates)], []


def _fieldtrip_trials(variables: Mapping[str, Any], wanted: str) -> list[bench.Array]:
    """Return FieldTrip's trials, which are a cell of matrices."""
    for name, value in variables.items():
        is_cell = isinstance(value, list) or getattr(value, "dtype", None) == np.dtype(object)
        if not (_is_called(name, wanted) and is_cell and len(value)):
            continue
        if all(np.ndim(trial) == 2 for trial in value):
            return [np.asarray(trial, dtype=np.float64) for trial in value]
    return []


def _arrays_called(arrays: Mapping[str, bench.Array], wanted: str) -> dict[str, bench.Array]:
    matches = {name: array for name, array in arrays.items() if _is_called(name, wanted)}
    if not matches:
        raise bench.RecordingError(
            f"it has no array '{wanted}'. {bench.suggest(wanted, arrays).rstrip('.')}"
        )
    return matches


def _could_be_signal(name: str, array: bench.Array) -> bool:
    return max(array.shape) >= _MIN_SAMPLES and not _NO_SIGNAL.fullmatch(_field_key(name))


def _channel_variables(arrays: Mapping[str, bench.Array]) -> dict[str, bench.Array]:
    """Return the vectors that are named after scalp sites, if all have one length."""
    vectors = {
        name: array
        for name, array in arrays.items()
        if array.ndim == 1 and bench.is_scalp_site(_field_key(name))
    }
    lengths = {len(vector) for vector in vectors.values()}
    return vectors if len(lengths) == 1 else {}


def _is_long_matrix(array: bench.Array) -> bool:
    return array.ndim > 1 and max(array.shape) > 2 * min(array.shape)


def _only_matrix(candidates: Mapping[str, bench.Array]) -> bench.Array:
    if not candidates:
        raise bench.RecordingError("it holds no matrix of numbers that is long enough for a signal")
    if len(candidates) > 1:
        names = ", ".join(list(candidates)[:6])
        raise bench.RecordingError(
            f"{len(candidates)} of its variables could be the signal ({names}). "
            "Name one with the dataset's variable=NAME"
        )
    (array,) = candidates.values()
    return np.atleast_2d(array)


def _as_channels_by_samples(
    array: bench.Array, variables: Mapping[str, Any], hints: Hints
) -> list[bench.Array]:
    """Return the signal's pieces with time as the last axis. Three axes are a stack of epochs."""
    if array.ndim == 2:
        return [array.T if len(array) > array.shape[1] else array]
    time_axis = int(np.argmax(array.shape))
    channel_axes = [
        axis
        for axis, length in enumerate(array.shape)
        if axis != time_axis and (_find_labels(variables, length) or length == len(hints.channels))
    ]
    is_eeglab = time_axis == 1 and _values_called(variables, _EEGLAB_CHANNEL_COUNT)
    if len(channel_axes) == 2 and is_eeglab:
        channel_axes = [0]  # channels x samples x epochs
    if array.ndim > 3 or len(channel_axes) != 1:
        raise bench.RecordingError(
            f"its signal has {array.ndim} axes, and it is unclear which holds the channels. Name "
            "them with the dataset's channels=Fp1+Fp2, or save channels x samples"
        )
    return list(np.moveaxis(array, (channel_axes[0], time_axis), (1, 2)))


def _find_labels(variables: Mapping[str, Any], n_channels: int) -> list[str]:
    for value in _values_called(variables, _NAMES):
        words = np.ravel(np.asarray(value, dtype=object))
        if len(words) == n_channels and all(isinstance(word, str | bytes) for word in words):
            return [word if isinstance(word, str) else word.decode("latin-1") for word in words]
    return []


def _find_rates(variables: Mapping[str, Any]) -> list[float]:
    """Return the stated rates. Those of an earlier state of the data count only if alone."""
    rates = {
        name: float(value)
        for name, value in variables.items()
        if _RATE.fullmatch(_field_key(name)) and isinstance(value, int | float | np.number)
    }
    current_rates = [rate for name, rate in rates.items() if not _HISTORY.search(name)]
    return current_rates or list(rates.values())


def _find_clock(variables: Mapping[str, Any], n_samples: int) -> Clock | None:
    for value in _values_called(variables, _TIMES):
        if _is_numeric_array(value) and value.shape == (n_samples,):
            return read_clock(value.astype(np.float64))
    return None


def _eeglab_annotations(variables: Mapping[str, Any], sfreq: float) -> list[Annotation]:
    """Return the events of an EEGLAB structure, whose latencies count samples from 1."""
    event_types = _event_field(variables, "type")
    latencies = _event_field(variables, "latency")
    return [
        Annotation((float(latency) - 1) / sfreq, 0.0, str(event_type))
        for event_type, latency in zip(event_types, latencies, strict=False)
    ]


def _event_field(variables: Mapping[str, Any], field: str) -> list[Any]:
    for name, value in variables.items():
        if name == f"event.{field}" or name.endswith(f".event.{field}"):
            return list(np.ravel(value))
    return []
