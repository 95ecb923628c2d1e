"""MODMA's 128-channel resting EEG."""

from pathlib import Path

import numpy as np

import bench
from bench_plugins import citations
from bench_plugins.readers.mat_matrix import read_rows
from bench_plugins.readers.modma import OBTAIN, modma_cohort

FOLDER = "EEG_128channels_resting_lanzhou_2015"
CHANNELS = (*(f"E{number}" for number in range(1, 129)), "Cz")
RATE = 250.0


def modma128(root: Path) -> bench.Cohort:
    """MODMA: 24 depressed and 29 healthy people, 128 channels, eyes closed.

    Cz is the reference, so it is flat and left out unless the signal is re-referenced.
    """
    return modma_cohort(root, FOLDER, ".mat", _load, expected=(29, 24))


def _load(path: Path) -> bench.Recording:
    from scipy.io import loadmat, whosmat

    try:
        # The signal's variable has another name in each file; the impedances are 129 x 1.
        names = [
            name
            for name, shape, _ in whosmat(path)
            if len(shape) == 2 and shape[0] == len(CHANNELS) and shape[1] > 1
        ]
        signal = read_rows(path, names[0]) if len(names) == 1 else None
        variables = loadmat(path, variable_names=None if signal is None else ["samplingRate"])
    except Exception as error:
        raise bench.RecordingError(f"it is truncated or no MAT file ({error})") from error
    if len(names) != 1:
        raise bench.RecordingError(f"it must hold one 129 x samples matrix, and holds {len(names)}")
    signal = variables[names[0]] if signal is None else signal
    rate = float(np.ravel(variables.get("samplingRate", RATE))[0])
    reference = None if signal[-1].any() else "Cz"
    return bench.Recording(signal, rate, CHANNELS, montage="hydrocel", reference=reference)


@bench.hookimpl
def register_datasets(register: bench.Register) -> None:
    register(
        "modma128", modma128, obtain=OBTAIN.format(folder=FOLDER), references=[citations.MODMA]
    )
