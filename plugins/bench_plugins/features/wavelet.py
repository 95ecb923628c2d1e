"""Energy at each level of a discrete wavelet transform."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

import numpy as np
import pywt
from pydantic import Field

import bench
from bench_plugins.features._centring import centred
from bench_plugins.features._epoch_length import require_samples

_TOP_OF_DELTA = 4.0  # Hz


def wavelet(
    x: bench.Floats,
    sfreq: float,
    mother: str = "db4",
    levels: Annotated[int, Field(ge=1, le=20)] | None = None,
    kind: tuple[Literal["absolute", "relative", "log"], ...] = ("log",),
) -> dict[str, bench.Floats]:
    """Energy of each level's details (`d1` is the top octave) and of the last approximation.

    The epoch loses its mean and is extended periodically.

    Levels are octaves of the sampling rate, so compare them at one rate. Those outside the pass
    band are left out, except under the default filter of 1 to 45 Hz.

    Args:
        mother: One of PyWavelets' discrete wavelets, such as `haar`, `sym8` or `coif3`.
        levels: By default, as many as leave about 0-4 Hz in the approximation: 5 at 256 Hz.
        kind: `absolute` is the sum of squared coefficients, `relative` its share of all the
            levels', and `log` its base-10 logarithm. Join several with `+`.
    """
    known = pywt.wavelist(kind="discrete")
    if mother.lower() not in known:
        raise bench.BenchError(
            f"there is no discrete wavelet '{mother}'. {bench.suggest(mother, known)}"
        )
    filters = pywt.Wavelet(mother.lower())
    octaves = _octaves(levels, sfreq)
    levels = len(octaves) - 1
    require_samples(x, (filters.dec_len - 1) * 2**levels)
    coefficients = pywt.wavedec(centred(x), filters, "periodization", levels)[::-1]
    energy = np.array([(at_level**2).sum(axis=-1) for at_level in coefficients])
    scaled = {"absolute": energy, "relative": energy / energy.sum(axis=0), "log": np.log10(energy)}
    measures = {}
    for scale in kind:
        for octave, values in zip(octaves, scaled[scale], strict=True):
            measures[f"{scale}_energy_{octave.name}"] = values
    return measures


def _octaves(levels: int | None, sfreq: float) -> list[bench.Band]:
    """Return the band of each level's details from the top down, then the approximation's."""
    if levels is None:
        levels = max(1, round(np.log2(sfreq / 2 / _TOP_OF_DELTA)))
    details = [
        bench.Band(f"d{level}", sfreq / 2 ** (level + 1), sfreq / 2**level)
        for level in range(1, levels + 1)
    ]
    return [*details, bench.Band(f"a{levels}", 0.0, details[-1].low)]


def _measure_bands(values: Mapping[str, Any], sfreq: float) -> dict[str, bench.Band]:
    octaves = _octaves(values["levels"], sfreq)
    return {
        f"{scale}_energy_{octave.name}": octave for scale in values["kind"] for octave in octaves
    }


@bench.hookimpl
def register_features(register: bench.Register) -> None:
    register(
        "wavelet",
        wavelet,
        title="wavelet energy",
        prose="the {kind} energy at each level of a {mother} wavelet transform",
        measure_bands=_measure_bands,
    )
