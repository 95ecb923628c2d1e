"""XDF files, as Lab Streaming Layer records them."""

from pathlib import Path
from typing import Any

import numpy as np

import bench
from bench_plugins.readers.formats.clocks import read_clock
from bench_plugins.readers.formats.electrodes import choose_electrodes, number_electrodes
from bench_plugins.readers.formats.hints import NO_HINTS, Hints
from bench_plugins.readers.formats.signals import as_recording
from bench_plugins.readers.limits import check_values, require_package
from bench_plugins.readers.tables.cells import listed

_SAMPLE_BYTES = {"int8": 1, "int16": 2, "int32": 4, "float32": 4, "int64": 8, "double64": 8}


def read_xdf(path: Path, hints: Hints = NO_HINTS) -> bench.Recording:
    """Read the one stream of EEG. Gaps in its time stamps are breaks."""
    require_package("pyxdf", "XDF")
    import pyxdf

    try:
        streams = pyxdf.resolve_streams(str(path))
        chosen = _choose_stream(streams, hints.variable)
        check_values(path.stat().st_size // _SAMPLE_BYTES[chosen["channel_format"]])
        # Smoothing the stamps would hide every gap of under a second.
        (stream,), _ = pyxdf.load_xdf(
            str(path), chosen["stream_id"], synchronize_clocks=False, dejitter_timestamps=False
        )
    except bench.BenchError:
        raise
    except Exception as error:
        raise bench.RecordingError(
            f"it is truncated or no XDF file ({type(error).__name__})"
        ) from None
    all_rows = np.asarray(stream["time_series"], dtype=np.float64).T
    description = _child(stream["info"], "desc")
    channels = _child(description, "channels").get("channel", [])
    labels = [_text(channel, "label") for channel in channels]
    if len(labels) == len(all_rows) and any(labels):
        electrodes = choose_electrodes(labels, hints, any_name=True)
        units = [_text(channel, "unit") for channel in channels]
    else:
        electrodes = number_electrodes(all_rows, hints)
        units = [""] * len(all_rows)
    others = [str(other["name"]) for other in streams if other is not chosen]
    return as_recording(
        all_rows[list(electrodes.rows)],
        electrodes,
        [float(chosen["nominal_srate"])] if chosen["nominal_srate"] else [],
        [units[row] for row in electrodes.rows],
        hints,
        clock=read_clock(np.asarray(stream["time_stamps"])),
        file_channels=len(all_rows),
        notes=[f"other streams were not read: {listed(others)}"] if others else [],
    )


def _choose_stream(streams: list[dict[str, Any]], wanted: str | None) -> dict[str, Any]:
    signals = [stream for stream in streams if stream["channel_format"] in _SAMPLE_BYTES]
    key, word = ("name", wanted) if wanted else ("type", "eeg")
    matches = [stream for stream in signals if str(stream[key]).lower() == word.lower()]
    if len(matches) != 1:
        names = listed(str(stream["name"]) for stream in signals) or "none"
        raise bench.RecordingError(
            f"{len(matches)} of its streams have the {key} '{word}'. Name one with the dataset's "
            f"variable=NAME; it has: {names}"
        )
    return matches[0]


def _child(node: dict[str, Any], name: str) -> dict[str, Any]:
    child = _first(node, name)
    return child if isinstance(child, dict) else {}


def _text(node: dict[str, Any] | None, name: str) -> str:
    return str(_first(node, name) or "")


def _first(node: dict[str, Any] | None, name: str) -> Any:
    """pyxdf gives an XML element as a dict with a list for each tag, or as `None` if empty."""
    children = node.get(name) if node else None
    return children[0] if children else None
