"""Keeping a feature to the frequencies that the preprocessing passes.

A filter weakens its stop band but does not erase it. A logarithm, a ratio or a phase brings back
what is left there, and with it the differences of equipment that the filter was meant to remove.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from bench.data import Band
from bench.errors import BenchError, blame
from bench.plugin import Step, normal_name

PASSBAND_NOTE = "The signal holds only"  # how the note starts

# Less than this is left of a band that is not worth measuring.
_MIN_SHARE_LEFT = 0.25
_MIN_HZ_LEFT = 1.0
_MIN_SHARE_OF_NAMED_BAND = 0.5
_DEFAULT_PASSBAND = (1.0, 45.0)


@dataclass(frozen=True)
class Passband:
    """What a signal still holds, from `low` to `high` Hz. `filters` are the steps that set it."""

    low: float
    high: float
    sfreq: float
    filters: Sequence[str] = ()

    def __str__(self) -> str:
        return f"{self.low:g} to {self.high:g} Hz"

    def holds(self, band: Band) -> bool:
        return self.low <= band.low and band.high <= self.high

    def cut(self, band: Band) -> Band | None:
        """Return the part of a band that is passed, or `None` if that is no more than a sliver."""
        if self.holds(band):
            return band
        part = replace(band, low=max(band.low, self.low), high=min(band.high, self.high))
        widest_possible = min(_width(band), self.high - self.low)
        if _width(part) < max(_MIN_HZ_LEFT, _MIN_SHARE_LEFT * widest_possible):
            return None
        return part

    def refusal(self, problem: str, fix: str) -> BenchError:
        """Return an error that names the filters."""
        if not self.filters:
            return BenchError(
                f"{problem} {self}, the Nyquist frequency at a rate of {self.sfreq:g} Hz. {fix}."
            )
        return BenchError(
            f"{problem} the {self} that --preprocess {','.join(self.filters)} passes, so it would "
            f"measure the filter. {fix}, or widen the filter."
        )


@dataclass
class Limits:
    """What a pass band does to one feature.

    Attributes:
        values: The parameters to call it with, in place of its own.
        dropped_measures: Those of its measures to leave out.
        changes: What was cut or left out, in words.
        excesses: What is measured although it reaches outside, in words.
    """

    values: dict[str, Any] = field(default_factory=dict)
    dropped_measures: set[str] = field(default_factory=set)
    changes: list[str] = field(default_factory=list)
    excesses: list[str] = field(default_factory=list)


def find_limits(feature: Step, passband: Passband) -> Limits:
    """Cut or leave out default frequencies outside the pass band, and refuse named ones."""
    limits = Limits()
    with blame(str(feature)):
        for name in _band_parameters(feature):
            _limit_bands(feature, name, passband, limits)
        if feature.traits.frequency_range:
            _limit_range(feature, passband, limits)
        _limit_measures(feature, passband, limits)
    return limits


def named_frequencies(feature: Step) -> list[Any]:
    """Return what the limits depend on beside the values: which of them the user has named."""
    parameters = [*_band_parameters(feature), *feature.traits.frequency_range]
    named: list[Any] = [name for name in parameters if name in feature.fixed]
    if feature.traits.measure_bands:
        named.append(feature.shared("measures"))
    return named


def passband_notes(features: Sequence[Step], passbands: Sequence[Passband]) -> list[str]:
    """Return one note on all that the recordings' pass bands do to the features, if anything."""
    distinct = list({str(passband): passband for passband in passbands}.values())
    narrowest = min(distinct, key=lambda passband: passband.high - passband.low)
    features_by_remark: dict[str, list[str]] = {}
    for feature in features:
        limits = find_limits(feature, narrowest)
        for other in distinct:
            if find_limits(feature, other).changes != limits.changes:
                raise BenchError(
                    f"{feature} would measure other frequencies in recordings that hold {other} "
                    f"than in those that hold {narrowest}. Give them one band: add "
                    f"bandpass:low={narrowest.low:g}:high={narrowest.high:g} to --preprocess."
                )
        for remark in [*limits.changes, *limits.excesses]:
            features_by_remark.setdefault(remark, []).append(feature.plugin.name)
    if not features_by_remark:
        return []

    remarks_by_features: dict[str, list[str]] = {}
    for remark, names in features_by_remark.items():
        remarks_by_features.setdefault(", ".join(dict.fromkeys(names)), []).append(remark)
    sentences = [
        f"In {names}: {'; '.join(remarks)}." for names, remarks in remarks_by_features.items()
    ]
    return [f"{PASSBAND_NOTE} {narrowest}. {' '.join(sentences)}"]


def _band_parameters(feature: Step) -> list[str]:
    """Return the parameters that list bands to measure. `exclude` lists bands to ignore."""
    names = []
    for name, value in feature.values.items():
        is_list = isinstance(value, tuple | list) and len(value) > 0
        if name != "exclude" and is_list and all(isinstance(item, Band) for item in value):
            names.append(name)
    return names


def _limit_bands(feature: Step, name: str, passband: Passband, limits: Limits) -> None:
    kept = []
    for band in feature.values[name]:
        if passband.holds(band):
            kept.append(band)
            continue
        if name in feature.fixed and not band.optional:
            _check_named_band(band, name, passband)
            kept.append(band)
            limits.excesses.append(f"{_in_words(band)} reaches outside, but is measured as named")
            continue
        part = passband.cut(band)
        if part is None:
            limits.changes.append(f"{_in_words(band)} is left out")
        else:
            kept.append(part)
            limits.changes.append(f"{band.name} is cut to {part.low:g} to {part.high:g} Hz")
    if not kept:
        bands = ", ".join(map(_in_words, feature.values[name]))
        raise passband.refusal(
            f"all that it measures, {bands}, lies outside", f"Choose other bands with {name}="
        )
    limits.values[name] = tuple(kept)


def _check_named_band(band: Band, parameter: str, passband: Passband) -> None:
    band.check(passband.sfreq)
    hz_inside = min(band.high, passband.high) - max(band.low, passband.low)
    if hz_inside < _MIN_SHARE_OF_NAMED_BAND * _width(band):
        where = "mostly outside" if hz_inside > 0 else "outside"
        raise passband.refusal(
            f"band {_in_words(band)} lies {where}", f"Keep {parameter}= within that range"
        )


def _limit_range(feature: Step, passband: Passband, limits: Limits) -> None:
    """A named end may not stick out at all: a few bins of a stop band can tilt a whole fit."""
    low_name, high_name = feature.traits.frequency_range
    low, high = feature.values[low_name], feature.values[high_name]
    band = Band(f"{low:g}-{high:g}", low, high)
    if low >= high or passband.holds(band):  # the feature itself refuses a reversed range
        return
    fix = f"Set {low_name}= and {high_name}= within that range"
    for name in (low_name, high_name):
        edge = feature.values[name]
        if name in feature.fixed and not passband.low <= edge <= passband.high:
            if name == high_name:
                band.check(passband.sfreq)
            raise passband.refusal(f"{name}={edge:g} lies outside", fix)
    part = passband.cut(band)
    if part is None:
        raise passband.refusal(f"its range, {low:g} to {high:g} Hz, lies outside", fix)
    limits.values |= {low_name: part.low, high_name: part.high}
    limits.changes.append(f"the range is cut to {part.low:g} to {part.high:g} Hz")


def _limit_measures(feature: Step, passband: Passband, limits: Limits) -> None:
    """Leave out the measures whose fixed bands lie outside. Such a band cannot be cut."""
    if feature.traits.measure_bands is None:
        return
    bands = feature.traits.measure_bands(feature.values, passband.sfreq)
    outside = {measure: band for measure, band in bands.items() if passband.cut(band) is None}
    named = {normal_name(measure) for measure in feature.shared("measures") or ()}
    for measure, band in outside.items():
        if normal_name(measure) in named or len(outside) == len(bands):
            raise passband.refusal(
                f"{measure} ({band.low:g} to {band.high:g} Hz) lies outside",
                "Choose other measures",
            )
    if named:
        return
    names = list(dict.fromkeys(map(_in_words, outside.values())))
    # Results under the default preprocessing stay the same from one release to the next.
    if (passband.low, passband.high) == _DEFAULT_PASSBAND:
        limits.excesses += [f"{name} lies outside, and may show the filter" for name in names]
    else:
        limits.dropped_measures = set(outside)
        limits.changes += [f"{name} is left out" for name in names]


def _width(band: Band) -> float:
    return band.high - band.low


def _in_words(band: Band) -> str:
    if band.name == f"{band.low:g}-{band.high:g}":
        return f"{band.name} Hz"
    return f"{band.name} ({band.low:g} to {band.high:g} Hz)"
