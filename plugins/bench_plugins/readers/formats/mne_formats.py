"""BrainVision, EEGLAB, FIF, EGI and the other formats that MNE reads."""

import glob
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

import bench
from bench_plugins.readers.formats.annotations import breaks_between
from bench_plugins.readers.formats.electrodes import choose_electrodes, plain_name
from bench_plugins.readers.formats.hints import NO_HINTS, Hints
from bench_plugins.readers.formats.signals import as_recording, microvolts_in
from bench_plugins.readers.limits import check_values, require_package
from bench_plugins.readers.tables.cells import listed

SUFFIXES = (
    ".vhdr", ".ahdr", ".set", ".fif", ".fif.gz", ".raw", ".mff", ".gdf", ".cnt", ".cdt", ".nedf",
    ".lay", ".nxe", ".eeg", ".dat",
)  # fmt: skip
_PARTS = {
    ".set": (".fdt",),
    ".vhdr": (".eeg", ".dat", ".vmrk"),
    ".ahdr": (".eeg", ".amrk"),
    ".cdt": (".cdt.dpa", ".cdt.dpo", ".cdt.cef", ".cdt.ceo"),
    ".dat": (".dap", ".rs3", ".cef", ".ceo"),
    ".cnt": (".evt", ".seg", ".trg"),
    ".lay": (".dat",),
    ".eeg": (".21e", ".21E", ".pnt", ".PNT", ".log", ".LOG"),
}
_SAMPLE_BYTES = {"INT_16": 2, "INT_32": 4, "IEEE_FLOAT_32": 4}
_NEUROSCAN_HEADER, _NEUROSCAN_CHANNEL = 900, 75  # bytes
_MOST_HEADER_BYTES = 1_000_000
_MOST_VOLTS, _GLANCE = 0.1, 10_000  # of the median channel's SD, over so many samples


def parts_of(path: Path) -> list[Path]:
    """Return the other files that hold parts of a recording."""
    suffix = path.suffix.lower()
    if path.is_dir():
        return sorted(path.iterdir())
    if suffix == ".fif":
        return _continuations(path)
    parts = [path.with_suffix(ending) for ending in _PARTS.get(suffix, ())]
    if suffix in (".vhdr", ".ahdr") and path.is_file():
        stated = _brainvision_settings(path)
        parts += [path.parent / stated[key] for key in ("DataFile", "MarkerFile") if key in stated]
    return [part for part in dict.fromkeys(parts) if part.is_file()]


def _continuations(path: Path) -> list[Path]:
    """A long FIF recording goes on in further files. Only its own links tell which they are."""
    first, is_split = re.subn(r"_split-0*1_.*", "_split-", path.name)
    later = f"{glob.escape(first)}*" if is_split else f"{glob.escape(path.stem)}-[0-9]*.fif"
    if not (named := sorted(p for p in path.parent.glob(later) if p != path)):
        return []
    import mne

    try:
        linked = {Path(n).name for n in mne.io.read_raw_fif(path, verbose="error").filenames}
    except Exception:  # epochs, or a fault that reading it will report
        return [p for p in named if path.stem.endswith("epo")]
    return [p for p in named if p.name in linked]


def read_with_mne(path: Path, hints: Hints = NO_HINTS) -> bench.Recording:
    """Read the EEG in microvolts. Breaks, bad marks and the edges of epochs end a stretch."""
    import mne

    if path.suffix.lower() == ".vhdr":
        _check_brainvision(path)
    try:
        with mne.use_log_level("error"):
            return _from_mne(_open(path), hints, path)
    except (bench.BenchError, MemoryError):
        raise
    except Exception as error:
        # What a library quotes may come from the header, and so be a person's name.
        cause = re.sub(r"""(['"]).*\1""", "...", str(error).strip().partition("\n")[0])
        raise bench.RecordingError(
            f"it is truncated, lacks a part or is not a {path.suffix} recording "
            f"({type(error).__name__}: {cause[:200]})"
        ) from None


def from_mne_object(item: Any, hints: Hints) -> bench.Recording:
    """Read MNE's `Raw` or `Epochs` as a file of it would be read."""
    import mne

    with mne.use_log_level("error"):
        return _from_mne(item, hints, Path())


def _open(path: Path) -> Any:
    """Return MNE's `Raw`, or its `Epochs` for a file that is already cut."""
    import mne

    suffix = path.suffix.lower()
    if suffix == ".raw":
        return mne.io.read_raw_egi(path)
    if suffix == ".cnt":
        return _open_cnt(path)
    if suffix in (".cdt", ".dat"):
        require_package("curryreader", "Curry")
        check_values(path.stat().st_size // 4)  # it is read whole
        return mne.io.read_raw_curry(path)
    try:
        return mne.io.read_raw(path)
    except (TypeError, ValueError) as error:
        if suffix == ".set" and "trials" in str(error):
            check_values(sum(part.stat().st_size for part in parts_of(path)) // 4)
            return mne.read_epochs_eeglab(path)
        if ".fif" in path.name.lower() and "No raw data" in str(error):
            return mne.read_epochs(path, proj=False, preload=False)
        raise


def _open_cnt(path: Path) -> Any:
    """ANT and Neuroscan share the ending. The latter does not say how wide its samples are."""
    import mne

    with path.open("rb") as file:
        head = file.read(_NEUROSCAN_HEADER)
        if head.startswith((b"RIFF", b"RF64")):
            require_package("antio", "ANT Neuro's CNT")
            return mne.io.read_raw_ant(path)
        channels = int.from_bytes(head[370:372], "little")
        file.seek(_NEUROSCAN_HEADER + _NEUROSCAN_CHANNEL * channels)
        raw = file.read(400_000)
    halves = np.frombuffer(raw[: len(raw) // 4 * 4], "<i2").reshape(-1, 2).astype(float)
    # The upper half of a 32-bit sample barely moves, where two 16-bit samples are alike.
    lower, upper = np.quantile(np.abs(halves), 0.75, axis=0)
    return mne.io.read_raw_cnt(path, data_format="int32" if 8 * upper < lower else "int16")


def _from_mne(file: Any, hints: Hints, path: Path) -> bench.Recording:
    labels = list(file.ch_names)
    if "E128" in labels and "E130" not in labels:
        labels = ["Cz" if name in ("VREF", "Vertex Reference") else name for name in labels]
    # MNE calls a channel `misc` for as little as a missing position, so a site's name decides.
    typed = [
        name
        for name, kind in zip(labels, file.get_channel_types(), strict=True)
        if kind != "eeg" and not (kind == "misc" and _is_voltage_at_site(file, name))
    ]
    hints = replace(hints, not_eeg=(*hints.not_eeg, *typed), bad=(*hints.bad, *file.info["bads"]))
    electrodes = choose_electrodes(labels, hints, any_name=True)
    is_cut = not hasattr(file, "n_times")
    lengths = [len(file.times)] * len(file.events) if is_cut else [int(file.n_times)]
    check_values(len(electrodes.rows) * sum(lengths))
    data = file.get_data(picks=list(electrodes.rows))
    marks, notes = [], []
    if is_cut:
        if len(codes := set(file.events[:, 2])) > 1:
            events = listed(name for name, code in file.event_id.items() if code in codes)
            notes.append(f"its epochs are of several events ({events}), and all are pooled")
        data, lengths = np.hstack(list(data)), lengths[: len(data)]
    else:
        trials = _curry_trials(path)
        lengths = [data.shape[1] // trials] * trials
        marks = [
            (float(mark["onset"] - file.first_time), float(mark["duration"]), mark["description"])
            for mark in file.annotations
        ]
    # MNE gives Nexstim's samples in microvolts, where it promises volts.
    unit = "uV" if path.suffix.lower() == ".nxe" and np.median(data.std(axis=1)) > 0.1 else "V"
    if unit == "V" and np.median(data[:, :_GLANCE].std(axis=1)) > _MOST_VOLTS:
        notes.append("its values are too large for EEG: microvolts may have been saved as volts")
    date = file.info["meas_date"]
    return as_recording(
        data,
        electrodes,
        [file.info["sfreq"]],
        [unit] * len(electrodes.rows),
        hints,
        breaks=breaks_between(lengths),
        marks=marks,
        notes=notes,
        file_channels=len(file.ch_names),
        date=date.date().isoformat() if date else None,
    )


def _curry_trials(path: Path) -> int:
    """MNE puts the epochs of a Curry file end to end. Any other file has one."""
    for part in parts_of(path) if path.suffix.lower() in (".cdt", ".dat") else ():
        if part.suffix in (".dap", ".dpa", ".dpo"):
            stated = re.search(rb"NUM_?TRIALS\s*=\s*(\d+)", part.read_bytes().upper())
            return max(1, int(stated[1])) if stated else 1
    return 1


def _is_voltage_at_site(file: Any, name: str) -> bool:
    stated = (getattr(file, "_orig_units", None) or {}).get(name, "V")
    return bench.is_scalp_site(plain_name(name)) and microvolts_in(stated) is not None


def _brainvision_settings(path: Path) -> dict[str, str]:
    with path.open("rb") as file:
        text = bench.decode_text(file.read(_MOST_HEADER_BYTES))
    return dict(re.findall(r"^(\w+)=(.*\S)", text, re.MULTILINE))


def _check_brainvision(path: Path) -> None:
    """MNE would read a truncated data file as a shorter recording."""
    stated = _brainvision_settings(path)
    if "DataFile" not in stated:
        raise bench.RecordingError("it is no BrainVision header: it names no DataFile")
    if not (data := path.parent / stated["DataFile"]).is_file():
        raise bench.RecordingError(
            "the file that its DataFile line names is not beside it. If the files were renamed, "
            "correct the DataFile and MarkerFile lines"
        )
    channels, points = (stated.get(key, "") for key in ("NumberOfChannels", "DataPoints"))
    frame = _SAMPLE_BYTES.get(stated.get("BinaryFormat", ""), 0) * int(channels or 0)
    size = data.stat().st_size
    if frame and (size % frame or size < frame * int(points or 0)):
        raise bench.RecordingError("its data file is truncated. Copy or download it again")
