"""The checks of `bench data check`: on one recording, and between the recordings of a cohort."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from bench.data import Array, Floats, Source, site
from bench.errors import abridge
from bench.extraction import Survey, SurveyedRecording, rebuilding_advice

_MIN_MICROVOLTS = 1.0  # the plausible SD of a channel
_MAX_MICROVOLTS = 200.0
_MIN_CLIPPED_RUN = 3  # samples in a row at a channel's extreme
_MIN_CLIPPED_SHARE = 0.001


@dataclass(frozen=True)
class CheckResult:
    """A check that did not pass, or a note. The fields are keys of the JSON output.

    Attributes:
        kind: A short fixed phrase, such as `clipped` or `note`.
        name: The recording, or whatever else it is about.
        detail: What was seen.
    """

    kind: str
    name: str
    detail: str


def amplitude(signal: Floats, sfreq: float) -> float:
    """The median SD of one-second windows, which offsets, slow drift and blinks barely move."""
    window_length = min(len(signal), max(2, round(sfreq)))
    n_windows = len(signal) // window_length
    windows = signal[: n_windows * window_length].reshape(n_windows, window_length)
    return float(np.median(windows.std(axis=1)))


def implausible_amplitudes(name: str, microvolts: Mapping[str, float]) -> Iterator[CheckResult]:
    """Name the channels whose amplitude is too low or too high for EEG."""
    implausible = [
        f"{channel} {sd:.3g}"
        for channel, sd in microvolts.items()
        if not _MIN_MICROVOLTS <= sd <= _MAX_MICROVOLTS
    ]
    if not implausible:
        return
    detail = f"SD outside {_MIN_MICROVOLTS:g} to {_MAX_MICROVOLTS:g} uV: {abridge(implausible, 4)}"
    if len(implausible) == len(microvolts):
        detail += "; is the unit right?"
    yield CheckResult("amplitude", name, detail)


def flat_signals(name: str, reading: SurveyedRecording) -> Iterator[CheckResult]:
    """Name the channels that are flat throughout, and those that are flat for a time."""
    survey = reading.survey
    n_channels = len(survey.channels)
    if survey.flat_channels:
        detail = abridge(survey.flat_channels) + rebuilding_advice(n_channels)
        yield CheckResult("flat channel", name, detail)
    flat_seconds = {}
    for channel in survey.channels:
        stretches = reading.flat.get(site(channel, survey.montage))
        if stretches is not None and channel not in survey.flat_channels:
            flat_seconds[channel] = float(np.diff(stretches).sum())
    if flat_seconds:
        is_everywhere = len(flat_seconds) == len(reading.flat) == n_channels
        channels = "every channel" if is_everywhere else abridge(flat_seconds)
        detail = f"up to {max(flat_seconds.values()):.1f} s on {channels}"
        yield CheckResult("flat stretch", name, detail)


def clipping(name: str, signals: Mapping[str, Floats], sfreq: float) -> Iterator[CheckResult]:
    """Name the channels that stay at their highest or lowest value, as a saturated one does."""
    clipped_seconds = {}
    for channel, signal in signals.items():
        at_extreme = np.flatnonzero((signal == signal.max()) | (signal == signal.min()))
        if _has_run(at_extreme) and len(at_extreme) > _MIN_CLIPPED_SHARE * len(signal):
            clipped_seconds[channel] = len(at_extreme) / sfreq
    if clipped_seconds:
        detail = f"up to {max(clipped_seconds.values()):.1f} s on {abridge(clipped_seconds)}"
        yield CheckResult("clipped", name, detail)


def _has_run(positions: Array) -> bool:
    """Whether some rising positions include `_MIN_CLIPPED_RUN` consecutive ones."""
    lag = _MIN_CLIPPED_RUN - 1
    distances = positions[lag:] - positions[:-lag]
    return bool((distances == lag).any())


def duplicates(surveys: Sequence[tuple[Source, Survey]]) -> Iterator[CheckResult]:
    """Name the recordings whose signal is that of an earlier one."""
    first_by_fingerprint: dict[str, Source] = {}
    for source, survey in surveys:
        first = first_by_fingerprint.setdefault(survey.fingerprint, source)
        if first is not source:
            effect = "counts once" if first.label == source.label else "the labels conflict"
            yield CheckResult("duplicate", source.name, f"same signal as {first.name}; {effect}")


def unusual_rates_and_channels(surveys: Sequence[tuple[Source, Survey]]) -> Iterator[CheckResult]:
    """Name the recordings whose rate or channels differ from those of most."""
    if not surveys:
        return
    rates = Counter(survey.sfreq for _, survey in surveys)
    usual_rate, _ = rates.most_common(1)[0]
    usual_sites = _usual_sites(surveys)
    for source, survey in surveys:
        if survey.sfreq != usual_rate:
            fix = f"put resample:sfreq={min(rates):g} first in --preprocess"
            yield CheckResult(
                "rate", source.name, f"{survey.sfreq:g} Hz, not {usual_rate:g}; {fix}"
            )
        sites = _sites(survey)
        for verb, unusual in (("lacks", usual_sites - sites), ("also has", sites - usual_sites)):
            if unusual:
                detail = f"{verb} {abridge(sorted(unusual))}; a run uses the channels that all have"
                yield CheckResult("channels", source.name, detail)


def _sites(survey: Survey) -> set[str]:
    return {site(channel, survey.montage) for channel in survey.channels}


def _usual_sites(surveys: Sequence[tuple[Source, Survey]]) -> set[str]:
    """Return the sites that half of the recordings or more have."""
    recordings_by_site = defaultdict(set)
    for source, survey in surveys:
        for place in _sites(survey):
            recordings_by_site[place].add(source.name)
    return {place for place, names in recordings_by_site.items() if 2 * len(names) >= len(surveys)}
