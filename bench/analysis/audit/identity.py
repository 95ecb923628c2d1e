"""How well the features tell people apart, whatever their diagnosis."""

import numpy as np
from sklearn.metrics import pairwise_distances_argmin

from bench.data import Array, FeatureTable, Floats
from bench.learning import Filler, Scaler

_MOST_EPOCHS = 30  # of each half of a person's epochs
_SPECTRAL_BANDS = 12


def identification(table: FeatureTable, target: str) -> tuple[float, int] | None:
    """Return the share of later epochs that lie nearest to an earlier one of the same person.

    It comes with the number of people, and is `None` unless two of them have several epochs.
    """
    people, tested = table.people, (table.rows["dataset"] == target).to_numpy()
    own_rows = (np.flatnonzero(tested & (people == person)) for person in np.unique(people))
    halves = [np.array_split(rows, 2) for rows in own_rows if len(rows) > 1]
    if len(halves) < 2:
        return None
    # The two ends of a recording, so that overlapping epochs do not match each other.
    known = np.concatenate([early[:_MOST_EPOCHS] for early, _ in halves])
    asked = np.concatenate([late[-_MOST_EPOCHS:] for _, late in halves])
    earlier, later = _values(table, known), _values(table, asked)
    if table.is_of_table:  # a ready table may have gaps
        earlier, later = map(Filler.fit(earlier).apply, (earlier, later))
    scaler = Scaler.fit(earlier)
    nearest = pairwise_distances_argmin(scaler.apply(later), scaler.apply(earlier))
    right = people[known][nearest] == people[asked]
    _, person = np.unique(people[asked], return_inverse=True)
    return float(np.mean(np.bincount(person, right) / np.bincount(person))), len(halves)


def _values(table: FeatureTable, rows: Array) -> Floats:
    if table.values.ndim == 2:
        return np.asarray(table.values[rows], dtype=np.float64)
    return np.array([_log_spectrum(table.values[int(row)]) for row in rows])


def _log_spectrum(epoch: Array) -> Floats:
    """Stand in for a raw epoch, whose samples cannot be compared one by one."""
    power = np.abs(np.fft.rfft(epoch * np.hanning(epoch.shape[-1]))) ** 2
    starts = np.geomspace(1, power.shape[-1], _SPECTRAL_BANDS, endpoint=False).astype(int)
    return np.asarray(np.log(np.add.reduceat(power, np.unique(starts), axis=-1) + 1e-30).ravel())
