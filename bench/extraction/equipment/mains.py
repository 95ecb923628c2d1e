"""Mains hum that survives preprocessing: the notch that a cohort needs, or else a caution."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from bench.data import Caution
from bench.extraction.cached_blocks import Extractor
from bench.extraction.recording.pipeline import BlockInfo
from bench.extraction.request import TableRequest
from bench.plugin import Role, Step, configure

_NOTCH_WIDTH = 4.0  # Hz: the frequency of the mains drifts by some tenths
_NOTICEABLE_SHARE = 0.04  # this share of hum moves a Hjorth parameter by 2%
_EXCESSIVE_SHARE = 0.1  # and this share by 5%
_MIN_SHARE_OF_RECORDINGS = 0.05  # with excessive hum, for a caution


def noticeable_hum(info: BlockInfo) -> set[float]:
    """Return the frequencies at which a block has enough hum to need a notch."""
    return {frequency for frequency, share in info.hum if share >= _NOTICEABLE_SHARE}


def excessive_hum(info: BlockInfo) -> set[float]:
    """Return the frequencies at which a block has enough hum to need a caution."""
    return {frequency for frequency, share in info.hum if share >= _EXCESSIVE_SHARE}


def notch_for(frequencies: Iterable[float]) -> Step:
    """Return the step that removes hum at these frequencies."""
    spec = Role.HUM_FILTER.spec().updated(freq=sorted(frequencies), width=_NOTCH_WIDTH)
    return configure("preprocessor", spec)


def add_needed_notches(
    extractor: Extractor, requests: Iterable[TableRequest]
) -> dict[TableRequest, TableRequest]:
    """Map each request to the same request with the notch that its cohort needs, if any.

    Every recording gets the notch if any needs it. Otherwise the notch could give the label away.

    Some hum shows only after preprocessing, so the search for it extracts features. These stay in
    the cache: a cohort without hum is read only once.
    """
    notched = _notch_known_hum(extractor, {request: request for request in requests})
    # Each round adds a frequency, and the mains have only a few.
    while _search_for_more_hum(extractor, list(notched.values())):
        notched = _notch_known_hum(extractor, notched)
    return notched


def _notch_known_hum(
    extractor: Extractor, notched_so_far: Mapping[TableRequest, TableRequest]
) -> dict[TableRequest, TableRequest]:
    """Add to each request's notch the hum that the cache shows. No recording is read."""
    notched = {}
    for original, request in notched_so_far.items():
        # The cache may also hold blocks made with the new notch, and they may show other hum.
        hum = _hum_in_cohort(extractor, request)
        while hum:
            request = _with_notch(original, hum.union(request.notched))
            hum = _hum_in_cohort(extractor, request)
        notched[original] = request
    return notched


def _search_for_more_hum(extractor: Extractor, requests: Sequence[TableRequest]) -> bool:
    """Extract features until a recording shows hum with no notch, and return whether one did."""
    watched = [request for request in requests if request.remove_hum]
    if not watched:
        return False

    def shows_hum(key: str) -> bool:
        return any(
            _hum_in_source(extractor, request, key)
            for request in watched
            if key in _source_keys(request)
        )

    # The other requests take part too, so that no recording is read again for them.
    extractor.fill([request.demand() for request in requests], stop_after=shows_hum)
    return any(_hum_in_cohort(extractor, request) for request in watched)


def _hum_in_cohort(extractor: Extractor, request: TableRequest) -> set[float]:
    """Return the frequencies that the request wants removed, and has no notch for."""
    frequencies: set[float] = set()
    if request.remove_hum:
        for key in _source_keys(request):
            frequencies |= _hum_in_source(extractor, request, key)
    return frequencies


def _hum_in_source(extractor: Extractor, request: TableRequest, key: str) -> set[float]:
    """Return the frequencies with no notch in a source's cached survey and blocks."""
    frequencies: set[float] = set()
    for pipeline in request.pipelines:
        info = extractor.cached_info(key, pipeline)
        if info is not None:
            frequencies |= noticeable_hum(info)
    survey = extractor.cached_survey(key)
    if survey is not None:
        frequencies.update(survey.strong_hum)
    return frequencies.difference(request.notched)


def _source_keys(request: TableRequest) -> list[str]:
    return [key for listing in request.listings for key in listing.keys.values()]


def _with_notch(request: TableRequest, frequencies: set[float]) -> TableRequest:
    filtered = request.with_first_step(notch_for(frequencies))
    return replace(filtered, notched=tuple(sorted(frequencies)))


def hum_notes(request: TableRequest) -> Iterator[str]:
    """Yield a note if a notch was added."""
    if request.notched:
        yield (
            f"Mains hum at {_in_hertz(request.notched)} would have changed the features, so "
            f"{request.preprocessors[0].spec} was put first for every recording."
        )


def hum_cautions(request: TableRequest, infos: Sequence[BlockInfo]) -> Iterator[Caution]:
    """Yield a caution if too much hum is left. There is one info for each recording."""
    hum_by_recording = [excessive_hum(info) for info in infos]
    n_humming = sum(bool(hum) for hum in hum_by_recording)
    if n_humming == 0 or n_humming < _MIN_SHARE_OF_RECORDINGS * len(infos):
        return
    frequencies = sorted(set().union(*hum_by_recording))
    advice = "Add --remove-hum."
    if request.remove_hum:
        advice = "A notch did not remove it: add a low-pass below it to --preprocess."
    yield Caution(
        "mains",
        f"Mains hum at {_in_hertz(frequencies)} survives preprocessing in {n_humming} of "
        f"{len(infos)} recordings, so features may measure it and not the brain. {advice}",
    )


def _in_hertz(frequencies: Iterable[float]) -> str:
    return " and ".join(f"{frequency:g}" for frequency in frequencies) + " Hz"
