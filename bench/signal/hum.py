"""Finding mains hum that is strong enough to change features."""

from collections.abc import Sequence

import numpy as np

from bench.data import Recording
from bench.signal.spectrum import Spectrum, alias, flanks, sample_spectrum

MAINS = (50.0, 60.0)
_HARMONICS = (2, 3)
_MAX_DRIFT = 0.75  # Hz
_STRONG_SHARE = 0.25  # of a channel's power


def hum_shares(recording: Recording, recorded_sfreq: float) -> list[list[float]]:
    """Return pairs of a frequency of the mains and the largest share of a signal that it holds.

    The signals are the channels and their first two differences, as in Hjorth's parameters.
    """
    return _shares(sample_spectrum(recording), recorded_sfreq, difference_orders=(0, 1, 2))


def strong_hum(spectrum: Spectrum | None, sfreq: float) -> list[float]:
    """Return the frequencies of hum so strong that even a filter that removes it rings."""
    shares = _shares(spectrum, sfreq, difference_orders=(0,))
    return [frequency for frequency, share in shares if share >= _STRONG_SHARE]


def _shares(
    spectrum: Spectrum | None, sfreq: float, difference_orders: Sequence[int]
) -> list[list[float]]:
    """Return [frequency, share] for each frequency of the mains that shows a line."""
    if spectrum is None:
        return []
    candidates = {round(alias(mains, sfreq), 2) for mains in MAINS}
    candidates |= {mains * harmonic for mains in MAINS for harmonic in _HARMONICS}
    max_frequency = min(spectrum.frequencies[-1], sfreq / 2)
    shares = []
    for frequency in sorted(candidates):
        if not 2 < frequency < max_frequency:
            continue
        share = _largest_share(spectrum, frequency, difference_orders)
        if share:
            shares.append([frequency, share])
    return shares


def _largest_share(spectrum: Spectrum, frequency: float, difference_orders: Sequence[int]) -> float:
    """Return a line's largest share of a signal's power, or 0 if it stands out in no channel."""
    density = spectrum.density
    offsets = spectrum.frequencies - frequency
    in_line = np.abs(offsets) <= _MAX_DRIFT + spectrum.frequencies[1]
    # Take the higher flank, since the line may lie on a filter's slope.
    flank_masks = flanks(offsets, distance=2.5, half_width=1)
    background = np.max([density[:, flank].mean(axis=1) for flank in flank_masks], axis=0)
    min_ratio = 4 + 60 / spectrum.n_frames  # few frames give a noisy spectrum
    stands_out = density[:, in_line].max(axis=1) > min_ratio * background
    excess = (density[:, in_line] - background[:, None]).clip(min=0)[stands_out]

    # Taking a difference multiplies the power by this, apart from a constant.
    difference_gain = np.sin(np.pi / 2 * spectrum.frequencies / spectrum.frequencies[-1]) ** 2
    shares = []
    for order in difference_orders:
        line_power = excess @ difference_gain[in_line] ** order
        total_power = density[stands_out] @ difference_gain**order
        shares.append(line_power / total_power)
    return round(float(np.max(shares, initial=0)), 3)
