"""EDF files. The header's patient and recording fields are never passed on."""

from collections.abc import Callable
from pathlib import Path

import bench

_FIXED_HEADER = 256
_BYTES_BEFORE_SAMPLE_COUNTS = 216  # for each signal


def read_edf(path: Path, is_eeg: Callable[[str], bool]) -> bench.Recording:
    """Read the channels that `is_eeg` accepts, in microvolts."""
    import mne

    _check_complete(path)
    raw = mne.io.read_raw_edf(path, encoding="latin1", verbose="error")
    names = [name for name in raw.ch_names if is_eeg(name)]
    if not names:
        raise bench.RecordingError("it has no scalp EEG channel")
    date = raw.info["meas_date"]
    return bench.Recording(
        raw.get_data(picks=names) * 1e6,
        raw.info["sfreq"],
        tuple(map(bench.undecorate, names)),
        file_channels=len(raw.ch_names),
        date=date.date().isoformat() if date else None,
    )


def _check_complete(path: Path) -> None:
    """MNE would read a truncated file as a shorter recording."""
    size = path.stat().st_size
    with path.open("rb") as file:
        header = file.read(_FIXED_HEADER)
        try:
            n_records, n_signals = _number(header[236:244]), _number(header[252:256])
            file.seek(_FIXED_HEADER + _BYTES_BEFORE_SAMPLE_COUNTS * max(0, n_signals))
            samples = sum(_number(file.read(8)) for _ in range(n_signals))
        except ValueError:
            raise bench.RecordingError(
                f"it is truncated or no EDF file: its {size:,} bytes hold no whole header"
            ) from None
    expected = _FIXED_HEADER * (1 + n_signals) + 2 * samples * n_records
    if size < expected:
        raise bench.RecordingError(
            f"it is truncated: its header promises {expected:,} bytes and it has {size:,}. "
            "Copy or download it again"
        )


def _number(field: bytes) -> int:
    return int(field.strip(b" \0"))
