"""Removing artefacts by independent component analysis."""

from typing import Annotated

import numpy as np
from pydantic import Field, PositiveInt
from scipy import signal

import bench
from bench_plugins import _citations
from bench_plugins.preprocessors._adjust import find_artefacts, scalp_areas
from bench_plugins.preprocessors._scalp import live_rows
from bench_plugins.preprocessors._unmixing import (
    MIN_COMPONENTS,
    decompose,
    removal_note,
    training_epochs,
    unmixing_matrix,
)

_AROUND_ALPHA_HZ = (4, 8, 13, 18)  # the edges of alpha and of a band on each side


@bench.across_stretches
def ica(
    recording: bench.Recording,
    seed: int,
    components: Annotated[int, Field(ge=MIN_COMPONENTS)] = 32,
    iterations: PositiveInt = 200,
    spare_alpha: bool = True,
) -> bench.Recording:
    """Remove blinks, eye movements and electrode jumps: FastICA, judged by ADJUST's criteria.

    It needs 20 seconds of signal and 11 or more channels at known places. What it removed from
    each recording is in the result's notes.

    MNE's FastICA is fitted on a copy high-passed at 1 Hz, without flat parts. A long recording is
    thinned at random to 30 samples for each unmixing weight, and no fewer than 15,000. Artefacts
    are subtracted from the signal as it was given.

    ADJUST (Mognon 2011) rates each component's map, and its time course in 5 s epochs. From 100
    epochs on, the top 1% are ignored. A value is high if it lies past the crossing of two Gaussians
    fitted across the components. A blink has high frontal less posterior weight, more variance in
    front, both eye areas of one sign, and high kurtosis. A vertical eye movement has that map, and
    a high ratio of largest to mean variance. A horizontal one has that ratio, and opposite signs in
    the eye areas. A jump has that ratio, and a high gap between one electrode and its 10 nearest.

    With the angle measured from the nose and a radius of 0.5 at the equator, frontal is under 60°
    and beyond 0.4, posterior is over 110°, and the eye areas are 35° to 61° and beyond 0.3.
    `spare_alpha` is our own rule: the density at 8-13 Hz is over twice that at both 4-8 and 13-18
    Hz.

    "High" is relative. So clean recordings lose components too, above all after a high-pass that
    has taken out most of each blink, and blinks can stay beside far spikier artefacts. It does not
    look for muscle or heart artefacts.

    Args:
        components: The most components; fewer if the signal's rank is lower. What they do not
            span is left as it is.
        iterations: The most steps of FastICA.
        spare_alpha: Keep components that have an alpha peak. ADJUST alone can take bursts of alpha
            for electrode jumps.
    """
    rows = live_rows(recording)
    live = recording.pick(rows.tolist())
    places = bench.positions(live.channels, live.montage)
    is_placed = np.isfinite(places).all(axis=1)
    areas = scalp_areas(places[is_placed])
    epochs = training_epochs(live)
    model = decompose(epochs, components, iterations, seed)

    maps = model.get_components()
    unmixing = unmixing_matrix(model)
    time_courses = np.tensordot(unmixing, epochs, 1)
    artefacts = find_artefacts(maps[is_placed], time_courses, areas)
    if spare_alpha:
        for component in list(artefacts):
            if _has_alpha_peak(time_courses[component], live.sfreq):
                del artefacts[component]

    removed = list(artefacts)
    sources = unmixing[removed] @ live.data
    data = recording.data.copy()
    data[rows] -= maps[:, removed] @ (sources - sources.mean(axis=1, keepdims=True))
    note = removal_note("ICA", list(artefacts.values()), model)
    has_converged = model.n_iter_ < iterations
    if not has_converged:
        note += f"; it stopped unconverged at {iterations} steps"
    cleaned = recording.replace(data=data).noting(note, routine=has_converged)
    return cleaned.counting(components_removed=len(artefacts))


def _has_alpha_peak(epochs: bench.Floats, sfreq: float) -> bool:
    """Whether the density in alpha is over twice that on either side of it."""
    frequencies, density = signal.periodogram(epochs, sfreq, "hann")
    power, edges = np.histogram(frequencies, _AROUND_ALPHA_HZ, weights=density.mean(axis=0))
    below, alpha, above = power / np.diff(edges)
    return bool(alpha > 2 * max(below, above))


@bench.hookimpl
def register_preprocessors(register: bench.Register) -> None:
    prose = (
        "FastICA with up to {components} components, less those that ADJUST's criteria call "
        "artefacts"
    )
    mognon = (
        "Mognon A, Jovicich J, Bruzzone L, Buiatti M (2011). ADJUST: an automatic EEG artifact "
        "detector based on the joint use of spatial and temporal features. Psychophysiology 48, "
        "229-240. doi:10.1111/j.1469-8986.2010.01061.x"
    )
    register("ica", ica, title="ICA", prose=prose, references=[mognon, _citations.LI_2023])
