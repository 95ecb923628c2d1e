"""Fitting independent components to one recording, for `ica` and `iclabel`."""

import warnings
from collections import Counter
from collections.abc import Sequence
from typing import Any

import mne
import numpy as np
from sklearn.exceptions import ConvergenceWarning

import bench
from bench_plugins.preprocessors._adjust import EPOCH_SECONDS
from bench_plugins.preprocessors._scalp import window_starts

_DRIFT_HZ = 1.0
_MIN_EPOCHS = 4
MIN_COMPONENTS = 4  # two Gaussians are fitted across them
_NEGLIGIBLE = 1e-6  # as a ratio of variances; MNE's own limit for stable unmixing
_SAMPLES_PER_WEIGHT = 30  # of the unmixing matrix; more cost time and add little
_MIN_SAMPLES_AFTER_THINNING = 15_000


def training_epochs(recording: bench.Recording) -> bench.Floats:
    """Return channels x epochs x samples, free of drift, from the usable and live stretches."""
    length = round(EPOCH_SECONDS * recording.sfreq)
    starts = np.array(window_starts(recording, length))
    if len(starts):
        filtered = bench.butterworth(recording, _DRIFT_HZ, None).data
        power = np.array([filtered[:, start : start + length].var() for start in starts])
        starts = starts[power > _NEGLIGIBLE * np.median(power)]
    if len(starts) < _MIN_EPOCHS:
        raise bench.RecordingError(
            f"it needs {_MIN_EPOCHS} or more usable stretches of {EPOCH_SECONDS} s, not "
            f"{len(starts)}. Put it before any `crop`, or use `reject` in its place"
        )
    return np.asarray(filtered.take(starts[:, None] + np.arange(length), axis=1))


def decompose(
    epochs: bench.Floats, components: int, iterations: int, seed: int, **method: Any
) -> Any:
    """Return MNE's fitted ICA. ICA ignores the order of samples, so a random subset is enough."""
    samples = epochs.reshape(len(epochs), -1)
    n_weights = min(components, len(samples)) ** 2
    n_kept = max(_MIN_SAMPLES_AFTER_THINNING, _SAMPLES_PER_WEIGHT * n_weights)
    kept = np.random.default_rng(seed).permutation(samples.shape[1])[:n_kept]
    samples = samples[:, np.sort(kept)]
    variances = np.linalg.eigvalsh(np.cov(samples))
    rank = int(np.count_nonzero(variances > _NEGLIGIBLE * variances.max()))
    if rank < MIN_COMPONENTS:
        raise bench.RecordingError(
            f"its channels hold only {rank} independent signals, or one channel dwarfs the others. "
            "Use `reject` in its place"
        )
    with mne.use_log_level("error"), warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)  # the recording's note says so
        raw = mne.io.RawArray(samples, mne.create_info(len(samples), 1.0, "eeg"))
        model = mne.preprocessing.ICA(
            min(components, rank), random_state=seed, max_iter=iterations, **method
        )
        return model.fit(raw)


def unmixing_matrix(model: Any) -> bench.Floats:
    """Return components x channels. MNE's own matrix starts from principal components."""
    return np.asarray(model.unmixing_matrix_ @ model.pca_components_[: model.n_components_])


def removal_note(method: str, kinds: Sequence[str], model: Any) -> str:
    """Say how many components of each kind were removed."""
    counts = ", ".join(f"{kind}: {n}" for kind, n in Counter(kinds).items())
    note = f"{method} removed {len(kinds)} of {model.n_components_} components"
    return f"{note} ({counts})" if counts else note
