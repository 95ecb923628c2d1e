"""Small cohorts for tests."""

from functools import partial

import numpy as np

import bench

SMALL = "simulated:subjects=12:duration=20:sfreq=128"
CHANNELS = ("Fp1", "Fp2", "C3", "T4")


def run(**settings):
    """`bench.run` in this process, without MLflow, on a small cohort unless told otherwise."""
    defaults = {"dataset": SMALL, "features": "hjorth", "clf": "knn", "jobs": 1, "track": False}
    return bench.run(**{**defaults, **settings})


def features(**settings):
    return bench.features(**{"dataset": SMALL, "features": "hjorth", "jobs": 1, **settings})


def noise(seed, seconds=20, sfreq=100, channels=CHANNELS, **fields):
    data = 10 * np.random.default_rng(seed).standard_normal((len(channels), seconds * sfreq))
    return bench.Recording(data, sfreq, channels, **fields)


def register_cohort(recordings, labels=None, subjects=None, name="memory", **cohort_fields):
    """Register recordings as `r0`, `r1`, ... of people `s0`, `s1`, ...; labels alternate."""

    def dataset():
        sources = [
            bench.Source(
                subjects[i] if subjects else f"s{i}",
                f"r{i}",
                labels[i] if labels else i % 2,
                partial(bench.Recording.replace, recording),
            )
            for i, recording in enumerate(recordings)
        ]
        return bench.Cohort(sources, **cohort_fields)

    bench.register("dataset", name, dataset)
    return name
