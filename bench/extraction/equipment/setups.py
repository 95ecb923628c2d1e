"""Grouping recordings by how they were made. No label takes part in the grouping."""

import math
import string
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from bench.data import Array, Caution, Floats, SharedBand
from bench.extraction.recording.pipeline import Survey
from bench.plugin import Spec, Step, bind, normal_name
from bench.signal import STEP, contrasts, edges, noise_floor

_FEWEST = 3  # recordings in a set-up, or with a line
_LEAST_DISTANCE = 10.0  # dB between the means of two groups
_LEAST_GAP = 4.0  # dB with no recording in it
_LEAST_SEPARATION = 5.0  # that distance, in SDs within the groups
_ALPHA = 0.025  # for set-ups, and again for lines


@dataclass(frozen=True)
class Setup:
    """Recordings that were made alike, by their positions. An edge that does not show is `None`."""

    name: str
    members: tuple[int, ...]
    sfreq: float
    low: float | None
    high: float | None
    noise_floor: float | None

    @property
    def band(self) -> str:
        low = f"{self.low:g}" if self.low else "0"
        return f"about {low} to {self.high or self.sfreq / 2:.0f} Hz"


@dataclass(frozen=True)
class CohortLine:
    """A line, the positions of the recordings that have it, and its frequency in each."""

    origin: str
    members: tuple[int, ...]
    frequencies: tuple[float, ...]

    @property
    def frequency(self) -> float:
        return round(float(np.median(self.frequencies)), 1)


@dataclass(frozen=True)
class Equipment:
    """The set-ups and lines of some recordings."""

    setups: tuple[Setup, ...]
    lines: tuple[CohortLine, ...]

    @property
    def names(self) -> list[str]:
        """Each recording's set-up."""
        by_position = {position: s.name for s in self.setups for position in s.members}
        return [by_position[position] for position in range(len(by_position))]

    @property
    def line_names(self) -> list[str]:
        """The frequencies of each recording's lines, joined by `+`."""
        return [
            "+".join(f"{line.frequency:g}" for line in self.lines if position in line.members)
            for position in range(len(self.names))
        ]

    @property
    def shared(self) -> SharedBand:
        """The band that every set-up passes. Filters bend the spectrum well before their edges."""
        low = max((math.ceil(3 * s.low) / 2 for s in self.setups if s.low), default=None)
        high = min((float(math.floor(0.8 * s.high)) for s in self.setups if s.high), default=None)
        inside = [
            line.frequencies
            for line in self.lines
            if line.origin in ("mains", "aliased mains") or line.frequency < (high or math.inf)
        ]
        nyquist = min(setup.sfreq for setup in self.setups) / 2
        centres = {round((min(own) + max(own)) / 2, 1) for own in inside}
        width = max((1.5 * (max(own) - min(own)) + 1 for own in inside), default=0.0)
        return SharedBand(
            low, high, tuple(sorted(c for c in centres if c < nyquist)), round(width, 1)
        )


def find_equipment(surveys: Sequence[Survey]) -> Equipment:
    """Group by rate and unit, then wherever the spectra fall into clearly separate groups."""
    by_facts = defaultdict(list)
    for position, survey in enumerate(surveys):
        by_facts[round(survey.sfreq), survey.unit].append(position)
    groups = [part for own in by_facts.values() for part in _by_spectrum(own, surveys)]
    groups.sort(key=lambda own: (-len(own), min(surveys[i].fingerprint for i in own)))
    found = defaultdict(list)
    for position, survey in enumerate(surveys):
        for frequency, _, origin in survey.lines:
            found[origin, round(frequency / 10) if origin == "mains" else 0].append(
                (position, frequency)
            )
    lines = (
        CohortLine(origin, *map(tuple, zip(*own, strict=True)))
        for (origin, _), own in found.items()
        if len(own) >= min(_FEWEST, len(surveys))
    )
    return Equipment(
        tuple(_setup(number, own, surveys) for number, own in enumerate(groups)),
        tuple(sorted(lines, key=lambda line: line.frequency)),
    )


def _setup(number: int, members: list[int], surveys: Sequence[Survey]) -> Setup:
    spectra = [surveys[i].spectrum for i in members if surveys[i].spectrum]
    length = min(map(len, spectra), default=0)
    typical = np.median([own[:length] for own in spectra], axis=0).tolist() if spectra else []
    name = string.ascii_uppercase[number % 26] + str(number // 26 or "")
    sfreq = surveys[members[0]].sfreq
    return Setup(name, tuple(sorted(members)), sfreq, *edges(typical), noise_floor(typical))


def _by_spectrum(members: list[int], surveys: Sequence[Survey]) -> list[list[int]]:
    measured = np.array([i for i in members if len(surveys[i].spectrum) * STEP > 20], dtype=int)
    if len(measured) < 2 * _FEWEST:
        return [members]
    length = min(len(surveys[i].spectrum) for i in measured)
    values = np.array([contrasts(surveys[i].spectrum[:length]) for i in measured])
    groups = sorted(
        (measured[rows].tolist() for rows in _split(values, np.arange(len(values)))), key=len
    )
    groups[-1] += sorted(set(members).difference(measured.tolist()))  # too short to tell
    return groups


def _split(values: Floats, rows: Array) -> Iterator[Array]:
    """Part the rows at the clearest gap in any column, and then each part again."""
    best, parts = _LEAST_SEPARATION, None
    for column in values[rows].T:
        order = np.argsort(column)
        ranked = column[order]
        for cut in np.flatnonzero(np.diff(ranked) >= _LEAST_GAP) + 1:
            lower, upper = ranked[:cut], ranked[cut:]
            distance = upper.mean() - lower.mean()
            if min(len(lower), len(upper)) >= _FEWEST and distance >= _LEAST_DISTANCE:
                spread = math.sqrt((lower.var(ddof=1) + upper.var(ddof=1)) / 2)
                if (separation := distance / max(spread, 0.5)) > best:
                    best, parts = separation, (rows[order[:cut]], rows[order[cut:]])
    if parts is None:
        yield rows
    for part in parts or ():
        yield from _split(values, part)


def with_cohort_values(step: Step, shared: SharedBand) -> Step:
    """Return a preprocessor with the values that it asked the cohort for written into its spec."""
    spec = step.spec
    for switch, fill in step.traits.from_cohort.items():
        if step.values[switch]:
            others = (
                pair for pair in spec.parameters if normal_name(pair[0]) != normal_name(switch)
            )
            spec = Spec(spec.name, tuple(others)).updated(**fill(shared, step.values))
    return step if spec is step.spec else bind(step.plugin, spec)


def equipment_cautions(
    equipment: Equipment, people: Sequence[str], labels: Sequence[int]
) -> Iterator[Caution]:
    """Say if set-up or a line predicts the label. There is a person and a label a recording."""
    by_person = pd.Series(labels).groupby(np.array(people)).first()
    sizes = np.bincount(by_person, minlength=2)

    def counts(members: Sequence[int]) -> Array:
        return np.bincount(by_person[list({people[i] for i in members})], minlength=2)

    def p_value(members: Sequence[int]) -> float:
        return _fisher(counts(members), sizes)

    def shares(members: Sequence[int]) -> str:
        healthy, depressed = counts(members)
        return f"{healthy} of {sizes[0]} healthy and {depressed} of {sizes[1]} depressed people"

    setups, lines = equipment.setups, equipment.lines
    setup = min(setups, key=lambda own: p_value(own.members))
    if p_value(setup.members) * (len(setups) if len(setups) > 2 else 1) <= _ALPHA:
        yield Caution(
            "setup",
            f"The recordings come from {len(setups)} set-ups, and set-up predicts the label: "
            f"{shares(setup.members)} have set-up {setup.name} ({setup.band}, at a rate of "
            f"{setup.sfreq:g} Hz). The score may reflect the equipment. Add --control setup, and "
            "see `bench data check`.",
        )
    if telling := [line for line in lines if p_value(line.members) * len(lines) <= _ALPHA]:
        others = f" It is one of {len(telling)} such lines." if len(telling) > 1 else ""
        yield Caution(
            "lines",
            f"A line at {telling[0].frequency:g} Hz ({telling[0].origin}) predicts the label: "
            f"{shares(telling[0].members)} have it as recorded.{others}"
            " `bench data check` gives the --preprocess that removes lines.",
        )


def _fisher(counts: Array, sizes: Array) -> float:
    """Fisher's exact test, two-sided. Every run needs it, and scipy.stats is slow to import."""
    total, healthy, depressed = int(counts.sum()), int(sizes[0]), int(sizes[1])
    ways = [math.comb(healthy, n) * math.comb(depressed, total - n) for n in range(total + 1)]
    return sum(own for own in ways if own <= ways[counts[0]]) / sum(ways)
