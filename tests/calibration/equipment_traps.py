"""EEGMAT's healthy people with random labels, where the "patients" were recorded another way."""

import dataclasses
import os
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

import bench
from bench.extraction import measure_epochs
from bench.extraction.recording.reading import read
from tests.calibration.traps import random_labels

CHANGES = {
    "as recorded": lambda data: data,
    "twice the gain": lambda data: 2 * data,
    "the average reference": lambda data: data - data.mean(axis=0),
}


def eegmat_folder():
    """Return where EEGMAT is, or `None` if `BENCH_TEST_DATA` is not set."""
    folder = os.environ.get("BENCH_TEST_DATA")
    return Path(folder, "eegmat") if folder else None


@cache
def measured(change):
    """Return each person's band powers, with the gain and the reference that bench infers."""
    feature = bench.configure("feature", "bandpower")
    rows = []
    for source in bench.configure("dataset", "eegmat").call(root=eegmat_folder()).sources:
        original = source.load()
        signal = original.replace(data=CHANGES[change](original.data))
        survey = read(dataclasses.replace(source, load=lambda signal=signal: signal)).survey
        powers = measure_epochs(signal.data[None], signal.sfreq, signal.channels, feature, 0)[0][0]
        facts = {"gain": survey.gain, "reference": survey.inferred_reference}
        features = {f"feature_{number}": power for number, power in enumerate(powers)}
        rows.append({"subject": source.subject} | facts | features)
    return pd.DataFrame(rows)


def cohort(change, number):
    rng = np.random.default_rng([36, number])
    usual, changed = measured("as recorded"), measured(change)
    labels = random_labels(rng, len(usual), 0.5)
    table = pd.concat([usual[labels == 0], changed[labels == 1]]).sort_index()
    return table.assign(label=labels)
