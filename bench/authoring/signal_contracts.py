"""The contracts of preprocessors and features."""

from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any
from uuid import uuid4

import numpy as np

from bench.authoring.contract import BatchDependenceError, Contract
from bench.authoring.samples import FLAT_VALUE, SFREQ, SHORT_SAMPLES, SITES, signals
from bench.data import Array, CohortSignals, Column, Floats, Recording
from bench.errors import BenchError
from bench.extraction import as_columns
from bench.plugin import Step, in_turn


def preprocessor_contract(step: Step) -> Contract:
    if step.traits.screens_epochs:
        sample = signals(seed=0, rows=5, channels=6, seconds=5)
        other = signals(seed=1, rows=5, channels=6, seconds=5)
        sample[1] *= 30  # an artefact, so that there is an epoch to reject
        leak = partial(_check_epochs_are_independent, _screen)
        return Contract(_screen, sample, other, awkward=_awkward(sample), leak=leak)
    sample = signals(seed=0, rows=1, channels=len(SITES), seconds=30)
    other = signals(seed=1, rows=1, channels=len(SITES), seconds=30)
    return Contract(_preprocess, sample, other, awkward=_awkward(sample))


def feature_contract(step: Step, folder: Path) -> Contract:
    # No two axes are equally long, so that a wrong one shows.
    n_rows = 12 if step.traits.cohort else 5
    sample = signals(seed=0, rows=n_rows, channels=6, seconds=5)
    other = signals(seed=1, rows=n_rows, channels=6, seconds=5)
    use = partial(_measure_and_check, folder)
    leak = None if step.traits.cohort else partial(_check_epochs_are_independent, use)
    return Contract(use, sample, other, awkward=_awkward(sample), leak=leak)


def _awkward(x: Floats) -> dict[str, Floats]:
    one_flat = x.copy()
    one_flat[:, 0] = FLAT_VALUE
    return {
        "a flat channel": one_flat,
        "a signal of zeros": np.zeros_like(x),
        f"a signal of {SHORT_SAMPLES} samples": x[..., :SHORT_SAMPLES].copy(),
        "a single channel": x[:, :1].copy(),
    }


def _preprocess(step: Step, x: Floats) -> Any:
    recording = Recording(x[0].copy(), SFREQ, SITES[: x.shape[1]])
    output = step.call(recording, seed=0, unit=recording.unit)
    if not isinstance(output, Recording):
        raise BenchError(
            f"it gave {type(output).__name__}, not a bench.Recording. "
            "Return recording.replace(data=...)."
        )
    if not np.isfinite(output.data).all():
        raise BenchError(
            "it gave NaN or infinity. Raise bench.RecordingError if there is no value."
        )
    if len(set(output.channels)) < len(output.channels):
        raise BenchError("it gave two channels one name. Name each differently.")
    return vars(output)


def _screen(step: Step, x: Floats) -> Any:
    """Return which epochs are rejected, as epochs x reasons, and the reasons."""
    n_epochs = len(x)
    mask_by_reason = step.call(x.copy(), seed=0, unit="uV")
    if hasattr(mask_by_reason, "values"):
        masks = [np.asarray(mask) for mask in mask_by_reason.values()]
        if all(mask.shape == (n_epochs,) and mask.dtype == bool for mask in masks):
            return np.reshape(masks, (-1, n_epochs)).T, list(mask_by_reason)
    raise BenchError("it must return {reason: mask}, with a Boolean for each epoch in a mask.")


def measure(folder: Path, step: Step, x: Floats) -> tuple[Array, list[Column]]:
    """Return a feature's values and columns."""
    channels = SITES[: x.shape[1]]
    feature_input: CohortSignals | Floats
    if step.traits.cohort:
        feature_input = CohortSignals(folder / f"{uuid4().hex}.npy", channels, SFREQ)
        np.save(feature_input.path, x.swapaxes(0, 1).astype(np.float32))
    else:
        feature_input = x.copy()
    output = step.call(
        feature_input, sfreq=SFREQ, channels=channels, montage="10-20", seed=0, parallel=in_turn
    )
    return as_columns(output, step, len(x), channels)


def _measure_and_check(folder: Path, step: Step, x: Floats) -> Any:
    values, columns = measure(folder, step, x)
    _check_column_names(columns, channels=SITES[: x.shape[1]])
    # The values of raw epochs have a third axis.
    is_finite = np.isfinite(values).reshape(*values.shape[:2], -1)
    is_finite_column = is_finite.all(axis=(0, 2))
    if not is_finite_column.all():
        column = columns[is_finite_column.argmin()]
        raise BenchError(
            f"{column.name} is NaN or infinite for an ordinary signal, and such "
            "epochs are left out. Look for a division by zero, or the log of a negative number."
        )
    return values, columns


def _check_column_names(columns: Sequence[Column], channels: Sequence[str]) -> None:
    for name, count in Counter(column.name for column in columns).items():
        if count > 1:
            raise BenchError(f"{count} columns are called {name}. Name each measure differently.")
    for column in columns:
        if not column.measure or "/" in column.measure:
            raise BenchError(
                f"'{column.measure}' is not a name for a measure. Give a band or channel as "
                "bench.Column(measure, band, channels)."
            )
        for channel in column.channels:
            if channel not in channels:
                raise BenchError(f"{column.name} names {channel}. Take names from `channels`.")


def _check_epochs_are_independent(
    use: Callable[[Step, Floats], Any], step: Step, x: Floats
) -> None:
    """One epoch must get the same values alone as it gets among the others."""
    values, names = use(step, x)
    values_alone, names_alone = use(step, x[1:2])
    atol = 1e-6 * np.abs(values.astype(float)).max(axis=0)
    if names != names_alone or not np.allclose(values_alone, values[1:2], rtol=1e-5, atol=atol):
        raise BatchDependenceError(
            "an epoch's value depends on the other epochs in the call, which may be test epochs. "
            "Treat each row of x alone. Learn from data in a selector, or declare a feature that "
            "needs everyone's signal with cohort=True."
        )
