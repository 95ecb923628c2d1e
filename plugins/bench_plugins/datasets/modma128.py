"""MODMA's 128-channel resting EEG."""

from pathlib import Path

import numpy as np

import bench
from bench_plugins import citations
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
    from scipy.io import loadmat

    try:
        variables = loadmat(path)
    except Exception as error:
        raise bench.RecordingError(f"it is truncated or no MAT file ({error})") from error
    # The signal's variable has another name in each file; the impedances are 129 x 1.
    signals = [
        value
        for value in variables.values()
        if isinstance(value, np.ndarray)
        and value.ndim == 2
        and len(value) == len(CHANNELS)
        and value.shape[1] > 1
    ]
    if len(signals) != 1:
        raise bench.RecordingError(
            f"it must hold one 129 x samples matrix, and holds {len(signals)}"
        )
    rate = float(np.ravel(variables.get("samplingRate", RATE))[0])
    reference = None if signals[0][-1].any() else "Cz"
    return bench.Recording(signals[0], rate, CHANNELS, montage="hydrocel", reference=reference)


@bench.hookimpl
def register_datasets(register: bench.Register) -> None:
    register(
        "modma128", modma128, obtain=OBTAIN.format(folder=FOLDER), references=[citations.MODMA]
    )
