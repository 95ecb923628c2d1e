"""Telling pieces of one session from other people's recordings, by their spectra."""

import numpy as np

from bench.data import Array, Floats

_BINS = slice(3, 31)  # frames last a second, so these are Hz
MIN_SFREQ = 2 * _BINS.stop
# Where `_BINS` is split into bands, counted from its first bin.
_POWER_SPLITS = [2, 5, 7, 10, 14, 20]
_COUPLING_SPLITS = [5, 10]


def signature(signals: Floats, sfreq: float) -> tuple[Floats, Floats]:
    """Return the power and the coupling of sites x samples, each as 2 halves x values.

    The difference between the halves shows how much a value varies within one session.
    """
    power_by_half = []
    coupling_by_half = []
    for half in np.array_split(signals, 2, axis=1):
        spectra = _frame_spectra(half, frame_length=round(sfreq))
        power = np.abs(spectra) ** 2
        power += 1e-12 * power.mean() + 1e-300  # keeps the logarithm finite
        power_by_half.append(_power_profile(power))
        coupling_by_half.append(_coupling(spectra / np.sqrt(power.mean(axis=0))))
    return np.array(power_by_half), np.array(coupling_by_half)


def _frame_spectra(signals: Floats, frame_length: int) -> Array:
    """Return sites x frames x bins."""
    n_used = signals.shape[1] // frame_length * frame_length
    frames = signals[:, :n_used].reshape(len(signals), -1, frame_length)
    frames = frames - frames.mean(axis=-1, keepdims=True)
    return np.fft.rfft(frames * np.hanning(frame_length))[..., _BINS]


def _power_profile(power: Floats) -> Floats:
    """Return the log power by band and site, followed by the shape of the mean spectrum."""
    log_power = np.log(power).mean(axis=1)
    log_power -= log_power.mean()  # removes the gain
    bands = [band.mean(axis=1) for band in np.split(log_power, _POWER_SPLITS, axis=1)]
    return np.concatenate([*bands, log_power.mean(axis=0)])


def _coupling(spectra: Array) -> Floats:
    """Return the correlation of each pair of sites in each band, as Fisher's z."""
    n_sites = len(spectra)
    couplings = []
    for band in np.split(spectra, _COUPLING_SPLITS, axis=-1):
        by_site = band.reshape(n_sites, -1)
        products = (by_site @ by_site.conj().T).real
        norms = np.sqrt(products.diagonal()) + 1e-150
        correlations = (products / np.outer(norms, norms))[np.triu_indices(n_sites, 1)]
        couplings.append(np.arctanh(correlations.clip(-0.999, 0.999)))
    return np.concatenate(couplings)


def dissimilarities(power: Floats, coupling: Floats, people: Array) -> Floats:
    """Return, for every two recordings of different people, the product of two ratios.

    The first is their distance over the distance between the halves of one recording. The second is
    their distance over their distance to other people. `power` and `coupling` are recordings x
    2 halves x values.
    """
    from scipy.spatial.distance import cdist

    parts = [_weighted(power, min_size=1), _weighted(coupling, min_size=100)]
    points = np.concatenate(parts, axis=2)
    within_recording = np.linalg.norm(points[:, 0] - points[:, 1], axis=1) + 1e-12
    squares = sum(cdist(points[:, a], points[:, b]) ** 2 for a in (0, 1) for b in (0, 1))
    between_halves = np.sqrt(squares / 4)

    centres = points.mean(axis=1)
    between_centres = cdist(centres, centres)
    between_centres[people == people[:, None]] = np.inf
    n_others = np.isfinite(between_centres).sum(axis=1)
    neighbour_rank = np.minimum(n_others - 1, max(5, len(people) // 10))
    to_neighbour = np.sort(between_centres)[np.arange(len(centres)), neighbour_rank] + 1e-12

    scale = within_recording * to_neighbour
    with np.errstate(invalid="ignore"):
        return np.asarray(between_halves * between_centres / np.sqrt(np.outer(scale, scale)))


def _weighted(values: Floats, min_size: int) -> Floats:
    """Weight each value by how well it tells people apart: its split-half reliability.

    A part with fewer than `min_size` values gets less weight as a whole.
    """
    noise_variance = ((values[:, 0] - values[:, 1]) ** 2).mean(axis=0) / 2 + 1e-12
    total_variance = values.var(axis=(0, 1)) + 1e-12
    reliability = (1 - noise_variance / total_variance).clip(min=0.02)
    size = max(values.shape[2], min_size)
    return np.asarray(values * np.sqrt(reliability / noise_variance / size))
