"""Grouping recordings by how they were made. No label takes part in the grouping."""

import math
import string
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from bench.data import Array, Floats, SharedBand
from bench.extraction.recording.pipeline import Survey
from bench.plugin import Spec, Step, bind, normal_name
from bench.signal import FINGERPRINT_STEP_HZ, contrasts, edges, noise_floor

_MIN_RECORDINGS = 3  # in a set-up, or with a line
_MIN_DISTANCE_DB = 10.0  # between the means of two groups
_MIN_GAP_DB = 4.0  # with no recording in it
_MIN_SEPARATION = 5.0  # that distance, in SDs within the groups
_MIN_SPECTRUM_HZ = 20  # a spectrum must reach beyond this to be compared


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
        by_position = {position: setup.name for setup in self.setups for position in setup.members}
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
        lows = [math.ceil(3 * setup.low) / 2 for setup in self.setups if setup.low]
        highs = [float(math.floor(0.8 * setup.high)) for setup in self.setups if setup.high]
        low = max(lows, default=None)
        high = min(highs, default=None)

        centres = set()
        width = 0.0
        for line in self.lines:
            if line.origin in ("mains", "aliased mains") or line.frequency < (high or math.inf):
                lowest, highest = min(line.frequencies), max(line.frequencies)
                centres.add(round((lowest + highest) / 2, 1))
                width = max(width, 1.5 * (highest - lowest) + 1)
        nyquist = min(setup.sfreq for setup in self.setups) / 2
        below_nyquist = sorted(centre for centre in centres if centre < nyquist)
        return SharedBand(low, high, tuple(below_nyquist), round(width, 1))


def find_equipment(surveys: Sequence[Survey]) -> Equipment:
    """Return the set-ups and the lines of the surveyed recordings."""
    return Equipment(_find_setups(surveys), _find_lines(surveys))


def has_comparable_spectrum(survey: Survey) -> bool:
    """Return whether a recording's spectrum reaches high enough to tell its set-up."""
    return len(survey.spectrum) * FINGERPRINT_STEP_HZ > _MIN_SPECTRUM_HZ


def _find_setups(surveys: Sequence[Survey]) -> tuple[Setup, ...]:
    """Group by rate and unit, then wherever the spectra fall into clearly separate groups."""
    by_rate_and_unit = defaultdict(list)
    for position, survey in enumerate(surveys):
        by_rate_and_unit[round(survey.sfreq), survey.unit].append(position)
    groups = []
    for members in by_rate_and_unit.values():
        groups += _group_by_spectrum(members, surveys)
    # The largest comes first. Fingerprints break ties, so the order of files does not matter.
    groups.sort(key=lambda group: (-len(group), min(surveys[i].fingerprint for i in group)))
    return tuple(_describe_setup(number, group, surveys) for number, group in enumerate(groups))


def _find_lines(surveys: Sequence[Survey]) -> tuple[CohortLine, ...]:
    """Return the lines that several recordings have, by rising frequency."""
    members = defaultdict(list)
    frequencies = defaultdict(list)
    for position, survey in enumerate(surveys):
        for frequency, _, origin in survey.lines:
            # Each frequency of the mains is a line; any other origin counts as one line.
            tens_of_hertz = round(frequency / 10) if origin == "mains" else 0
            members[origin, tens_of_hertz].append(position)
            frequencies[origin, tens_of_hertz].append(frequency)
    lines = [
        CohortLine(origin, tuple(positions), tuple(frequencies[origin, tens_of_hertz]))
        for (origin, tens_of_hertz), positions in members.items()
        if len(positions) >= min(_MIN_RECORDINGS, len(surveys))
    ]
    return tuple(sorted(lines, key=lambda line: line.frequency))


def _describe_setup(number: int, members: list[int], surveys: Sequence[Survey]) -> Setup:
    spectra = [surveys[i].spectrum for i in members if surveys[i].spectrum]
    median_spectrum = []
    if spectra:
        length = min(map(len, spectra))
        median_spectrum = np.median([spectrum[:length] for spectrum in spectra], axis=0).tolist()
    low, high = edges(median_spectrum)
    return Setup(
        name=_setup_name(number),
        members=tuple(sorted(members)),
        sfreq=surveys[members[0]].sfreq,
        low=low,
        high=high,
        noise_floor=noise_floor(median_spectrum),
    )


def _setup_name(number: int) -> str:
    """Return A to Z, then A1 to Z1, and so on."""
    cycle, position = divmod(number, len(string.ascii_uppercase))
    letter = string.ascii_uppercase[position]
    return f"{letter}{cycle}" if cycle else letter


def _group_by_spectrum(members: list[int], surveys: Sequence[Survey]) -> list[list[int]]:
    comparable = [i for i in members if has_comparable_spectrum(surveys[i])]
    if len(comparable) < 2 * _MIN_RECORDINGS:
        return [members]
    length = min(len(surveys[i].spectrum) for i in comparable)
    values = np.array([contrasts(surveys[i].spectrum[:length]) for i in comparable])
    clusters = _divisive_clusters(values, np.arange(len(values)))
    groups = sorted(([comparable[row] for row in rows] for rows in clusters), key=len)
    # Recordings that are too short to tell join the largest group.
    groups[-1] += sorted(set(members).difference(comparable))
    return groups


def _divisive_clusters(values: Floats, rows: Array) -> Iterator[Array]:
    """Split the rows at their clearest gap, and then each part again, until no gap is left."""
    parts = _split_at_clearest_gap(values, rows)
    if parts is None:
        yield rows
        return
    for part in parts:
        yield from _divisive_clusters(values, part)


def _split_at_clearest_gap(values: Floats, rows: Array) -> tuple[Array, Array] | None:
    """Return the rows below and above the clearest gap in any column, if one is clear enough."""
    best_separation = _MIN_SEPARATION
    best_parts = None
    for column in values[rows].T:
        order = np.argsort(column)
        ranked = column[order]
        for cut in np.flatnonzero(np.diff(ranked) >= _MIN_GAP_DB) + 1:
            lower, upper = ranked[:cut], ranked[cut:]
            distance = upper.mean() - lower.mean()
            if min(len(lower), len(upper)) < _MIN_RECORDINGS or distance < _MIN_DISTANCE_DB:
                continue
            pooled_sd = math.sqrt((lower.var(ddof=1) + upper.var(ddof=1)) / 2)
            separation = distance / max(pooled_sd, 0.5)
            if separation > best_separation:
                best_separation = separation
                best_parts = rows[order[:cut]], rows[order[cut:]]
    return best_parts


def with_cohort_values(step: Step, shared: SharedBand) -> Step:
    """Return a preprocessor with the values that it asked the cohort for written into its spec."""
    spec = step.spec
    for switch, values_from in step.traits.from_cohort.items():
        if step.values[switch]:
            other_parameters = tuple(
                (name, value)
                for name, value in spec.parameters
                if normal_name(name) != normal_name(switch)
            )
            spec = Spec(spec.name, other_parameters).updated(**values_from(shared, step.values))
    return step if spec is step.spec else bind(step.plugin, spec)
