"""Mains hum that survives preprocessing: removing it from a whole cohort, or else saying so."""

import dataclasses
from collections.abc import Iterable, Iterator, Sequence

from bench.data import Caution
from bench.extraction.cached_blocks import Extractor, TableRequest
from bench.extraction.recording.pipeline import BlockFacts
from bench.plugin import Role, Step, configure

_WIDTH = 4.0  # Hz: the mains drift by some tenths
TOO_MUCH_HUM = 0.1  # a share of hum that moves a Hjorth parameter by 5%
_LEAST_RECORDINGS = 0.05  # as a share of the cohort


def extract_without_hum(
    extractor: Extractor, requests: Iterable[TableRequest]
) -> dict[TableRequest, TableRequest]:
    """Fill the cache, and return each request with the notch that it turned out to need.

    Every recording gets the notch if any needs it. Otherwise the notch could give the label away.
    """
    settled = {request: request for request in requests}
    while True:
        for asked in settled:
            while hum := extractor.unwanted_hum(settled[asked]):
                settled[asked] = _with_notch(asked, sorted({*settled[asked].notched, *hum}))
        if extractor.ensure(settled.values()):
            return settled


def _with_notch(request: TableRequest, frequencies: Sequence[float]) -> TableRequest:
    notch = notch_for(frequencies)
    pipelines = tuple(
        dataclasses.replace(pipeline, preprocessors=(notch, *pipeline.preprocessors))
        for pipeline in request.pipelines
    )
    return dataclasses.replace(request, pipelines=pipelines, notched=tuple(frequencies))


def notch_for(frequencies: Sequence[float]) -> Step:
    """Return the step that removes hum at these frequencies."""
    return configure(
        "preprocessor", Role.HUM_FILTER.spec().updated(freq=list(frequencies), width=_WIDTH)
    )


def hum_notes(request: TableRequest) -> Iterator[str]:
    """Say that a notch was added."""
    if request.notched:
        yield (
            f"Mains hum at {_hertz(request.notched)} would have changed the features, so "
            f"{request.pipelines[0].preprocessors[0].spec} was put first for every recording."
        )


def hum_cautions(request: TableRequest, facts: Sequence[BlockFacts]) -> Iterator[Caution]:
    """Judge the hum that is left in a table's recordings."""
    left = [[frequency for frequency, share in own.hum if share >= TOO_MUCH_HUM] for own in facts]
    humming = sum(map(bool, left))
    if humming and humming >= _LEAST_RECORDINGS * len(facts):
        advice = "Add --remove-hum."
        if request.remove_hum:
            advice = "A notch did not remove it: add a low-pass below it to --preprocess."
        yield Caution(
            "mains",
            f"Mains hum at {_hertz(sorted(set().union(*left)))} survives preprocessing in "
            f"{humming} of {len(facts)} recordings, so features may measure it and not the brain. "
            + advice,
        )


def _hertz(frequencies: Iterable[float]) -> str:
    return f"{' and '.join(f'{frequency:g}' for frequency in frequencies)} Hz"
