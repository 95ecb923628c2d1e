"""Any feature as a scikit-learn transformer."""

import logging
from collections.abc import Sequence
from typing import Any, NamedTuple, Self

import numpy as np
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils.validation import check_is_fitted

from bench.api.keywords import for_programs
from bench.data import Array, Column, Floats
from bench.errors import BenchError
from bench.experiment import Experiment
from bench.extraction import Passband, measure_epochs, passband_notes
from bench.plugin import Step, configure

log = logging.getLogger("bench")


class _Epochs(NamedTuple):
    """Epochs x channels x samples in microvolts, with their rate and their channels' names."""

    signal: Floats
    sfreq: float
    channels: Sequence[str]


class FeatureTransformer(TransformerMixin, BaseEstimator):  # type: ignore[misc]
    """Turns epochs into features. It learns nothing, and treats each epoch alone.

    The input is MNE's `Epochs`, or an array of epochs x channels x samples in microvolts. Default
    bands are cut at the Nyquist frequency. It does not know how the epochs were filtered.

    Args:
        features: As for `run`, such as `hjorth,bandpower`.
        sfreq: The sampling rate of an array, in Hz.
        channels: The names of an array's channels.
        seed: For features that draw random numbers.

    Example:
        >>> x = np.random.default_rng(0).normal(0, 20, (10, 1, 7680))
        >>> bench.FeatureTransformer("hjorth", sfreq=128, channels=["Cz"]).fit_transform(x).shape
        (10, 3)
    """

    def __init__(
        self,
        features: Any = "bandpower",
        sfreq: float | None = None,
        channels: Sequence[str] | None = None,
        seed: int = 0,
    ) -> None:
        self.features = features
        self.sfreq = sfreq
        self.channels = channels
        self.seed = seed

    def fit(self, x: Any, y: Any = None) -> Self:
        """Note the columns that these epochs give."""
        _, self.columns_ = self._measure(x[:1])
        sfreq = self._read_epochs(x[:1]).sfreq
        for note in passband_notes(self._steps(), [Passband(0.0, sfreq / 2, sfreq)]):
            log.warning(note)
        return self

    def transform(self, x: Any) -> Floats:
        """Return epochs x columns."""
        check_is_fitted(self)
        values, columns = self._measure(x)
        if columns != self.columns_:
            raise BenchError("these epochs have other channels than those that `fit` saw")
        return values

    def get_feature_names_out(self, input_features: Any = None) -> Array:
        """Return each column's name, such as `mobility/Fp1`."""
        check_is_fitted(self)
        return np.array([column.name for column in self.columns_], dtype=object)

    @for_programs
    def _measure(self, x: Any) -> tuple[Floats, list[Column]]:
        signal, sfreq, channels = self._read_epochs(x)
        steps = self._steps()
        if not steps:
            raise BenchError("--features is missing")
        for step in steps:
            if step.traits.cohort or step.traits.raw:
                raise BenchError(f"{step} gives no measures of a single epoch")
        all_values = []
        all_columns: list[Column] = []
        for step in steps:
            values, columns = measure_epochs(signal, sfreq, channels, step, self.seed)
            all_values.append(values)
            all_columns += columns
        return np.hstack(all_values), all_columns

    def _steps(self) -> list[Step]:
        return [configure("feature", spec) for spec in Experiment(features=self.features).features]

    def _read_epochs(self, x: Any) -> _Epochs:
        if isinstance(x, list) and x and hasattr(x[0], "info"):  # as scikit-learn splits Epochs
            parts = [self._read_epochs(part) for part in x]
            return parts[0]._replace(signal=np.concatenate([part.signal for part in parts]))
        if hasattr(x, "info"):
            return _read_mne(x)
        signal = np.asarray(x, dtype=np.float64)
        if not self.sfreq:
            raise BenchError("an array needs its rate: give sfreq=")
        if signal.ndim != 3:
            raise BenchError(f"x must be epochs x channels x samples, not {signal.shape}")
        n_channels = signal.shape[1]
        if self.channels is None:
            names = [f"ch{number}" for number in range(1, n_channels + 1)]
        else:
            names = list(self.channels)
        if len(names) != n_channels:
            raise BenchError(f"x has {n_channels} channels, but channels= names {len(names)}")
        return _Epochs(signal, float(self.sfreq), names)


def _read_mne(epochs: Any) -> _Epochs:
    """Return the EEG channels that are not bad."""
    types = zip(epochs.ch_names, epochs.get_channel_types(), strict=True)
    names = [name for name, kind in types if kind == "eeg" and name not in epochs.info["bads"]]
    return _Epochs(epochs.get_data(picks=names) * 1e6, float(epochs.info["sfreq"]), names)
