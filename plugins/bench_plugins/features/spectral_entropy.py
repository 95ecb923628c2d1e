"""Spectral entropy (Inouye 1991)."""

import numpy as np
from pydantic import PositiveFloat
from scipy.special import entr

import bench
from bench_plugins import _citations
from bench_plugins.features._spectrum import spectrum


def spectral_entropy(x: bench.Floats, sfreq: float, window: PositiveFloat = 2.0) -> bench.Floats:
    """Shannon entropy of Welch's spectrum, over its greatest possible value: 1 for a flat spectrum.

    Args:
        window: Seconds in each Hann window; a shorter epoch is one window.
    """
    frequencies, density = spectrum(x, sfreq, window)
    shares = density / density.sum(axis=-1, keepdims=True)
    return np.asarray(entr(shares).sum(axis=-1) / np.log(len(frequencies)))


@bench.hookimpl
def register_features(register: bench.Register) -> None:
    prose = (
        "spectral entropy, from Welch's spectrum with Hann windows of {window} s that overlap"
        " by half"
    )
    register(
        "spectral-entropy",
        spectral_entropy,
        title="spectral entropy",
        prose=prose,
        references=[_citations.INOUYE_1991],
    )
