"""How well the features tell people apart, whatever their label."""

from typing import NamedTuple

import numpy as np
from sklearn.metrics import pairwise_distances_argmin

from bench.data import Array, FeatureTable, Floats
from bench.learning import Filler, Scaler

_MAX_EPOCHS = 30  # from each half of a person's epochs
_N_SPECTRAL_BANDS = 12


class Identification(NamedTuple):
    """The share of a person's epochs that is traced to them, as a mean over so many people."""

    rate: float
    n_people: int


def identification(table: FeatureTable, dataset: str) -> Identification | None:
    """Identify each late epoch (a probe) by its nearest neighbour among early ones (the gallery).

    Returns `None` unless two people of the dataset have several epochs.
    """
    people = table.people
    in_dataset = (table.rows["dataset"] == dataset).to_numpy()
    early_rows = []
    late_rows = []
    for person in np.unique(people):
        rows = np.flatnonzero(in_dataset & (people == person))
        if len(rows) > 1:
            # The two ends of a recording, so that overlapping epochs do not match each other.
            first_half, second_half = np.array_split(rows, 2)
            early_rows.append(first_half[:_MAX_EPOCHS])
            late_rows.append(second_half[-_MAX_EPOCHS:])
    n_people = len(early_rows)
    if n_people < 2:
        return None

    gallery = np.concatenate(early_rows)
    probes = np.concatenate(late_rows)
    nearest = _nearest_rows(table, gallery, probes)
    is_correct = people[nearest] == people[probes]
    _, person_of_probe = np.unique(people[probes], return_inverse=True)
    rates = np.bincount(person_of_probe, weights=is_correct) / np.bincount(person_of_probe)
    return Identification(float(np.mean(rates)), n_people)


def _nearest_rows(table: FeatureTable, gallery: Array, probes: Array) -> Array:
    """Return the row of the gallery that is nearest to each probe, after scaling."""
    gallery_values = _values(table, gallery)
    probe_values = _values(table, probes)
    if table.is_of_table:  # a ready table may have gaps
        filler = Filler.fit(gallery_values)
        gallery_values = filler.apply(gallery_values)
        probe_values = filler.apply(probe_values)
    scaler = Scaler.fit(gallery_values)
    nearest = pairwise_distances_argmin(scaler.apply(probe_values), scaler.apply(gallery_values))
    return np.asarray(gallery[nearest])


def _values(table: FeatureTable, rows: Array) -> Floats:
    if table.values.ndim == 2:
        return np.asarray(table.values[rows], dtype=np.float64)
    # The samples of raw epochs cannot be compared one by one, but their spectra can.
    return np.array([_log_spectrum(table.values[int(row)]) for row in rows])


def _log_spectrum(epoch: Array) -> Floats:
    """Return the log power of each channel, in bands of equal width on a log scale."""
    windowed = epoch * np.hanning(epoch.shape[-1])
    power = np.abs(np.fft.rfft(windowed)) ** 2
    band_starts = np.geomspace(1, power.shape[-1], _N_SPECTRAL_BANDS, endpoint=False).astype(int)
    band_power = np.add.reduceat(power, np.unique(band_starts), axis=-1)
    return np.asarray(np.log(band_power + 1e-30).ravel())
