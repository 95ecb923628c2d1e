"""Measuring recordings as they were read, before any preprocessing. The measures are cached."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeAlias

from bench.data import Array, Floats, Source
from bench.digests import digest, framework_digest
from bench.errors import blame
from bench.execution import progress_bar
from bench.extraction import Listing, read
from bench.runner import Runner

Measured: TypeAlias = dict[str, Array]
# It takes the samples (live sites x time), the sampling rate and the sites' names.
Measure: TypeAlias = Callable[[Floats, float, list[str]], Measured]


def measure_recordings(
    runner: Runner, recordings: Sequence[tuple[Listing, str]], measure: Measure, name: str
) -> list[Measured]:
    """Return a measure of each named recording. `name` is the measure's key in the cache."""
    measure_key = digest(name, framework_digest("analysis"))
    paths = {}
    measures = {}
    for listing, recording in recordings:
        path = runner.cache.path("features", listing.keys[recording], measure_key)
        paths[listing, recording] = path
        cached = runner.cache.read(path)
        if cached:
            _, arrays = cached
            measures[listing, recording] = arrays

    listings = {listing for listing, _ in recordings}
    sources = {
        (listing, source.name): source for listing in listings for source in listing.cohort.sources
    }
    missing = [key for key in recordings if key not in measures]
    with progress_bar(f"Examining {len(missing)} recordings", len(missing)) as advance:
        tasks = ((key, partial(_measure, measure, sources[key])) for key in missing)
        for key, measured in runner.executor.completed(tasks):
            runner.cache.write(paths[key], None, **measured)
            measures[key] = measured
            advance(1)
    return [measures[key] for key in recordings]


def _measure(measure: Measure, source: Source) -> Measured:
    with blame(source.name):
        return measure(*read(source).live())
