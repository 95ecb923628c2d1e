"""Recordings saved as arrays: MAT, NPY and NPZ. Nothing is ever unpickled."""

import math
import re
import zipfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

import bench
from bench_plugins.readers.formats.annotations import breaks_between
from bench_plugins.readers.formats.clocks import Clock, read_clock
from bench_plugins.readers.formats.electrodes import choose_electrodes, number_electrodes
from bench_plugins.readers.formats.hints import NO_HINTS, Hints
from bench_plugins.readers.formats.mat import read_mat_variables
from bench_plugins.readers.formats.signals import as_recording
from bench_plugins.readers.limits import check_values

SUFFIXES = (".mat", ".npy", ".npz")
_RATE = re.compile(r"fs|sf|sr|srate|sfreq|fsample|samp(le|ling)?(rate|freq|frequency)(hz)?")
_NAMES = re.compile(r"(ch|chan|channel|electrode)(s|names?|labels?)|labels?|names")
_HISTORY = re.compile(r"(^|\.)(hdr|cfg|orig\w*|previous|etc)\.", re.IGNORECASE)
_TIMES = re.compile(r"t|times?|timestamps?")
_UNIT = re.compile(r"units?")
_NO_SIGNAL = re.compile(r"t|times?|timestamps?|ica.*|.*(event|imped|marker|trig|label|pos).*")
_SHORTEST = 64  # samples


def read_arrays(path: Path, hints: Hints = NO_HINTS) -> bench.Recording:
    """Read the one matrix that is a signal. Its longer axis is time."""
    is_mat = path.suffix.lower() == ".mat"
    variables = dict(_flatten(read_mat_variables(path) if is_mat else _read_numpy(path)))
    pieces, labels = _signal(variables, hints.variable)
    pieces = _channels_by_samples(pieces, variables, hints)
    data = pieces[0] if len(pieces) == 1 else np.hstack(pieces)
    labels = labels or _labels(variables, len(data))
    electrodes = (
        choose_electrodes(labels, hints, True) if labels else number_electrodes(data, hints)
    )
    unit = next((u for u in _called(variables, _UNIT) if isinstance(u, str)), "")
    rows = np.array(data[list(electrodes.rows)], dtype=np.float64, order="C")
    rates = _rates(variables)
    return as_recording(
        rows,
        electrodes,
        rates,
        [unit] * len(rows),
        hints,
        clock=_clock(variables, data.shape[1]),
        breaks=breaks_between([piece.shape[1] for piece in pieces]),
        marks=_marks(variables, rates[0]) if rates and rates[0] and len(pieces) == 1 else [],
        file_channels=len(data),
    )


def _read_numpy(path: Path) -> dict[str, Any]:
    try:
        content = np.load(path, mmap_mode="r", allow_pickle=False)
        if not isinstance(content, np.ndarray):
            with content:
                check_values(sum(_stated_values(content.zip, n) for n in content.zip.namelist()))
                return dict(content)
        check_values(content.size * len(content.dtype.names or "1"))
    except bench.BenchError:
        raise
    except Exception as error:
        if "pickle" in str(error) or "Python objects" in str(error):
            raise bench.RecordingError(
                "it is not a plain array, and bench never unpickles a file, since that can run "
                "code. Save an array of numbers with numpy.save"
            ) from None
        raise bench.RecordingError("it is truncated or no NumPy file") from error
    return {name: content[name] for name in content.dtype.names or ()} or {"array": content}


def _stated_values(archive: zipfile.ZipFile, name: str) -> int:
    """Count an array's values from its header. A long string counts by its bytes."""
    size = archive.getinfo(name).file_size
    if not name.endswith(".npy"):
        return size
    with archive.open(name) as file:
        is_first_version = np.lib.format.read_magic(file) == (1, 0)
        read = (
            np.lib.format.read_array_header_1_0
            if is_first_version
            else np.lib.format.read_array_header_2_0
        )
        return max(math.prod(read(file)[0]), size // 8)


def _flatten(variables: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Yield the fields of structs as `EEG.data`, and those of struct arrays as lists."""
    for name, value in variables.items():
        if isinstance(value, list) and value and all(isinstance(v, Mapping) for v in value):
            value = {field: [item.get(field) for item in value] for field in value[0]}
        if isinstance(value, Mapping):
            yield from _flatten(value, f"{prefix}{name}.")
        elif isinstance(value, np.ndarray):
            yield prefix + name, value.item() if value.size == 1 else value.squeeze()
        else:
            yield prefix + name, value


def _last_word(name: str) -> str:
    return name.rpartition(".")[2].lower().replace("_", "")


def _called(variables: Mapping[str, Any], pattern: re.Pattern[str]) -> list[Any]:
    return [value for name, value in variables.items() if pattern.fullmatch(_last_word(name))]


def _signal(
    variables: Mapping[str, Any], wanted: str | None
) -> tuple[list[bench.Array], list[str]]:
    if trials := _trials(variables, wanted):
        return trials, []
    arrays = {
        name: value
        for name, value in variables.items()
        if isinstance(value, np.ndarray) and value.dtype.kind in "iuf" and value.size
    }
    if wanted and len(arrays) > 1:
        found = {n: a for n, a in arrays.items() if wanted.lower() in (n.lower(), _last_word(n))}
        if not found:
            raise bench.RecordingError(
                f"it has no array '{wanted}'. {bench.suggest(wanted, arrays).rstrip('.')}"
            )
    else:
        found = {
            name: array
            for name, array in arrays.items()
            if max(array.shape) >= _SHORTEST and not _NO_SIGNAL.fullmatch(_last_word(name))
        }
        sites = {
            n: a for n, a in found.items() if a.ndim == 1 and bench.is_scalp_site(_last_word(n))
        }
        if len({len(array) for array in sites.values()}) == 1:  # a variable a channel
            return [np.stack(list(sites.values()))], [name.rpartition(".")[2] for name in sites]
        matrices = {n: a for n, a in found.items() if a.ndim > 1}
        found = {n: a for n, a in matrices.items() if max(a.shape) > 2 * min(a.shape)} or found
    if not found:
        raise bench.RecordingError("it holds no matrix of numbers that is long enough for a signal")
    if len(found) > 1:
        raise bench.RecordingError(
            f"{len(found)} of its variables could be the signal ({', '.join(list(found)[:6])}). "
            "Name one with the dataset's variable=NAME"
        )
    (array,) = found.values()
    return [np.atleast_2d(array)], []


def _trials(variables: Mapping[str, Any], wanted: str | None) -> list[bench.Array]:
    """Return FieldTrip's trials, which are a cell of matrices."""
    for name, value in variables.items():
        is_wanted = (wanted or "trial").lower() in (name.lower(), _last_word(name))
        is_cell = isinstance(value, list) or getattr(value, "dtype", None) == np.dtype(object)
        if is_wanted and is_cell and len(value) and all(np.ndim(v) == 2 for v in value):
            return [np.asarray(trial, dtype=np.float64) for trial in value]
    return []


def _channels_by_samples(
    pieces: list[bench.Array], variables: Mapping[str, Any], hints: Hints
) -> list[bench.Array]:
    """Turn the signal so that time comes last. One with three axes is a stack of epochs."""
    if len(pieces) > 1:
        return pieces
    (array,) = pieces
    if array.ndim == 2:
        return [array.T if len(array) > array.shape[1] else array]
    time = int(np.argmax(array.shape))
    axes = [
        axis
        for axis, count in enumerate(array.shape)
        if axis != time and (_labels(variables, count) or count == len(hints.channels))
    ]
    if len(axes) == 2 and time == 1 and _called(variables, re.compile("nbchan")):
        axes = [0]  # EEGLAB's order
    if array.ndim > 3 or len(axes) != 1:
        raise bench.RecordingError(
            f"its signal has {array.ndim} axes, and it is unclear which holds the channels. Name "
            "them with the dataset's channels=Fp1+Fp2, or save channels x samples"
        )
    return list(np.moveaxis(array, (axes[0], time), (1, 2)))


def _labels(variables: Mapping[str, Any], count: int) -> list[str]:
    for value in _called(variables, _NAMES):
        words = np.ravel(np.asarray(value, dtype=object))
        if len(words) == count and all(isinstance(word, str | bytes) for word in words):
            return [word if isinstance(word, str) else word.decode("latin-1") for word in words]
    return []


def _rates(variables: Mapping[str, Any]) -> list[float]:
    """Return the stated rates. Those of an earlier state of the data count only if alone."""
    rates = {
        name: float(value)
        for name, value in variables.items()
        if _RATE.fullmatch(_last_word(name)) and isinstance(value, int | float | np.number)
    }
    return [rate for name, rate in rates.items() if not _HISTORY.search(name)] or [*rates.values()]


def _clock(variables: Mapping[str, Any], samples: int) -> Clock | None:
    for value in _called(variables, _TIMES):
        if (
            isinstance(value, np.ndarray)
            and value.shape == (samples,)
            and value.dtype.kind in "iuf"
        ):
            return read_clock(value.astype(np.float64))
    return None


def _marks(variables: Mapping[str, Any], sfreq: float) -> list[tuple[float, float, str]]:
    """Return the events of an EEGLAB structure, whose latencies count samples from 1."""
    kinds, latencies = (
        next((np.ravel(v) for n, v in variables.items() if f".{n}".endswith(f".event.{field}")), ())
        for field in ("type", "latency")
    )
    return [
        ((float(at) - 1) / sfreq, 0.0, str(kind))
        for kind, at in zip(kinds, latencies, strict=False)
    ]
