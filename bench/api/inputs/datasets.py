"""Datasets from MNE objects and arrays."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from functools import partial
from os import PathLike
from typing import Any, Literal

import numpy as np
import pandas as pd

from bench.api.inputs.people import SourceFields, columns_of, describe_people
from bench.api.keywords import for_programs
from bench.data import Cohort, Recording, Source
from bench.digests import digest
from bench.errors import BenchError, blame
from bench.extraction import unlabelled_cohort
from bench.plugin import Spec, register_cohort

_MICROVOLTS = {"uV": 1.0, "mV": 1e3, "V": 1e6}
_LEAST_MICROVOLTS, _MOST_MICROVOLTS = 0.01, 1e5  # of the median channel's SD
_LONGEST_EPOCH = 30.0  # seconds


@for_programs
def from_mne(
    recordings: Sequence[Any],
    labels: Sequence[Any] | pd.Series | Mapping[Any, Any],
    *,
    subjects: Sequence[Any] | None = None,
    covariates: Mapping[str, Sequence[Any]] | pd.DataFrame | None = None,
    keep: Sequence[str] = (),
) -> Spec:
    """Return a dataset of MNE's `Raw` or `Epochs`, without their bad channels and bad stretches.

    Args:
        recordings: One object for each recording. Volts become microvolts.
        labels: For each recording, 1 or `depressed`, 0 or `healthy`, or another word that
            `usual_label` knows, such as `MDD` or `control`. A Series or dict that is indexed by
            the ids in `subjects` is read by id, as are covariates.
        subjects: Each recording's person. It may be left out if each is a different person.
        covariates: Facts such as `age`, with a value for each recording.
        keep: Channels or covariates to keep, though they look like no EEG or could identify people.

    Returns:
        A value for `dataset=`.

    Example:
        >>> import mne
        >>> x = np.random.default_rng(0).normal(0, 20, (10, 1, 7680))
        >>> info = mne.create_info(["Cz"], 128, "eeg")
        >>> raws = [mne.io.RawArray(1e-6 * own, info, verbose=False) for own in x]
        >>> mine = bench.from_mne(raws, [0, 1] * 5, subjects=range(10))
    """
    if hasattr(recordings, "info"):
        raise BenchError(
            "give a list with an object for each recording. For one Epochs of many people, use "
            "from_arrays(epochs.get_data(), labels, subjects=..., unit='V', ...)."
        )
    columns = columns_of(covariates)
    kept, channels = _divide(keep, columns)
    recordings = list(recordings)
    if any(isinstance(item, str | PathLike) for item in recordings):
        raise BenchError("give MNE's Raw or Epochs. For paths, use the dataset `folder`.")
    sources = unlabelled_cohort(recordings, keep=channels).sources
    facts, notes = describe_people(len(recordings), labels, subjects, columns, kept)
    loaded = [source.load() for source in sources]
    for position, recording in enumerate(loaded):
        with blame(f"recordings[{position}]"):
            _check_size(recording, "V", "MNE's objects must hold volts.")
    if subjects is None:
        _check_all_differ(sources, [own["label"] for own in facts])
    return _dataset("mne", loaded, facts, notes)


@for_programs
def from_arrays(
    x: Any,
    labels: Sequence[Any] | pd.Series | Mapping[Any, Any],
    *,
    sfreq: float,
    channels: Sequence[str],
    subjects: Sequence[Any] | None = None,
    covariates: Mapping[str, Sequence[Any]] | pd.DataFrame | None = None,
    unit: Literal["uV", "mV", "V"] = "uV",
    keep: Sequence[str] = (),
) -> Spec:
    """Return a dataset of arrays.

    Args:
        x: Recordings or epochs, each channels x samples: a list, or one array with three axes.
        labels: For each item of `x`, 1 or `depressed`, 0 or `healthy`, or another word that
            `usual_label` knows, such as `MDD` or `control`. A Series or dict that is indexed by
            the ids in `subjects` is read by id, as are covariates.
        sfreq: The sampling rate in Hz.
        channels: The channels' names.
        subjects: Each item's person. It may be left out if each is a whole, different person.
        covariates: Facts such as `age`, with a value for each item.
        unit: The unit of the samples.
        keep: Channels or covariates to keep, though they look like no EEG or could identify people.

    Returns:
        A value for `dataset=`.

    Example:
        >>> x = np.random.default_rng(0).normal(0, 20, (10, 1, 7680))
        >>> mine = bench.from_arrays(x, [0, 1] * 5, sfreq=128, channels=["Cz"], subjects=range(10))
        >>> len(bench.features(dataset=mine, features="hjorth"))
        120
    """
    if unit not in _MICROVOLTS:
        raise BenchError(f"unit={unit!r}: choose from {', '.join(_MICROVOLTS)}")
    columns = columns_of(covariates)
    kept, own_channels = _divide(keep, columns)
    whole = []
    for position, item in enumerate(x):
        with blame(f"x[{position}]"):
            data = np.array(item, dtype=np.float64) * _MICROVOLTS[unit]
            if data.ndim != 2 or len(data) != len(channels):
                raise BenchError(
                    f"its shape is {data.shape}, not ({len(channels)} channels, samples)"
                )
            whole.append(Recording(data, sfreq=float(sfreq), channels=tuple(channels)))
    facts, notes = describe_people(len(whole), labels, subjects, columns, kept)
    loaded = [source.load() for source in unlabelled_cohort(whole, keep=own_channels).sources]
    for position, recording in enumerate(loaded):
        with blame(f"x[{position}]"):
            _check_size(recording, unit, "Give unit='V', unit='mV' or unit='uV'.")
    # All have the same channels, so once is enough to say which were left out.
    notes += [f"Channels {note}." for note in loaded[0].notes]
    if others := loaded[0].other_channels:
        notes.append(f"Channels left out as no EEG: {', '.join(others)}. keep=[NAME] keeps one.")
    loaded = [recording.replace(notes=()) for recording in loaded]
    if subjects is None and max(each.duration for each in loaded) < _LONGEST_EPOCH:
        raise BenchError(
            "these are short enough to be epochs, so say whose each is with subjects=. If each is "
            "a different person, that is subjects=range(len(x))."
        )
    return _dataset("arrays", loaded, facts, notes)


def _divide(keep: Sequence[str], covariates: Collection[str]) -> tuple[list[str], list[str]]:
    """Return the names that are of covariates, and the others, which are of channels."""
    names = [keep] if isinstance(keep, str) else keep
    return [n for n in names if n in covariates], [n for n in names if n not in covariates]


def _check_size(recording: Recording, unit: str, advice: str) -> None:
    spread = np.nanmedian(np.nanstd(recording.data, axis=1))
    if 0 < spread < _LEAST_MICROVOLTS or spread > _MOST_MICROVOLTS:
        size = "small" if spread < 1 else "large"
        raise BenchError(f"its values are too {size} for EEG in {unit}. {advice}")


def _check_all_differ(sources: Sequence[Source], labels: Sequence[int]) -> None:
    """The attributes are signs of whose each object is. Ids may restart in each class."""
    firsts: dict[object, str] = {}
    for source, label in zip(sources, labels, strict=True):
        for sign, person in source.attributes.items():
            if (first := firsts.setdefault((sign, person, label), source.name)) != source.name:
                raise BenchError(
                    f"by their {sign}, recordings[{first}] and recordings[{source.name}] are one "
                    "person's, so say whose each is with subjects=. If each is a different person, "
                    "that is subjects=range(len(recordings))."
                )


def _dataset(
    title: str, recordings: Sequence[Recording], facts: list[SourceFields], notes: list[str]
) -> Spec:
    seen: Counter[str] = Counter()
    sources = []
    for recording, own in zip(recordings, facts, strict=True):
        seen[own["subject"]] += 1
        name = f"{own['subject']} #{seen[own['subject']]}"
        sources.append(Source(name=name, load=partial(Recording.replace, recording), **own))
    contents = [digest(r.data.tobytes(), repr({**vars(r), "data": None})) for r in recordings]
    name = f"{title}-{digest(contents, facts, notes)[:8]}"
    n_bytes = sum(recording.data.nbytes for recording in recordings)
    return register_cohort(name, Cohort(sources, notes=notes), n_bytes)
