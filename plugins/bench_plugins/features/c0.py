"""C0 complexity, as in Cai 2018."""

import numpy as np
from scipy import fft

import bench
from bench_plugins import _citations
from bench_plugins.features._centring import centred


def c0(x: bench.Floats) -> bench.Floats:
    """C0 complexity: the share of power in the Fourier bins that are not above the mean bin.

    The epoch's mean is removed first. A sine gives 0, and white noise 1 - 2/e.
    """
    power = np.abs(fft.fft(centred(x))) ** 2
    irregular = power <= power.mean(axis=-1, keepdims=True)
    return np.asarray(power.sum(axis=-1, where=irregular) / power.sum(axis=-1))


@bench.hookimpl
def register_features(register: bench.Register) -> None:
    register(
        "c0",
        c0,
        title="C0 complexity",
        prose="C0 complexity",
        units={"c0": "share"},
        references=[_citations.CAI_2018],
    )
