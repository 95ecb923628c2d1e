"""The features of one new recording, in a model's columns."""

from collections.abc import Sequence
from dataclasses import dataclass

from bench.data import Array, Caution, Column, Exclusion, Source, site
from bench.extraction import Survey
from bench.signal import Landmarks


@dataclass(frozen=True, eq=False)
class Measurement:
    """The rows of one source. A ready table's have no survey, landmarks or set-up.

    Attributes:
        source: What was measured.
        fingerprint: A hash of its signal, or of its rows in a ready table.
        values: Epochs x the model's columns, with samples as a third axis if raw.
        epochs: Each row's epoch number.
        starts: Each row's start in the file's seconds.
        survey: What reading it showed.
        landmarks: Its landmarks, if it has the model's sites for them.
        setup: The training set-up that it is like; empty if it is like none.
        cautions: How it is unlike the training recordings.
        notes: What was changed on the way.
        exclusions: Its epochs that were left out.
    """

    source: Source
    fingerprint: str
    values: Array
    epochs: Array
    starts: Array
    survey: Survey | None = None
    landmarks: Landmarks | None = None
    setup: str | None = None
    cautions: Sequence[Caution] = ()
    notes: Sequence[str] = ()
    exclusions: Sequence[Exclusion] = ()


def match_columns(
    wanted: Sequence[Column], offered: Sequence[Column], montage: str
) -> tuple[list[int], list[str]]:
    """Return the positions of the wanted columns among those offered, and the names of any missing.

    Columns match however their channels are spelt.
    """
    index = {_column_key(column, montage): position for position, column in enumerate(offered)}
    positions = []
    missing = []
    for column in wanted:
        key = _column_key(column, montage)
        if key in index:
            positions.append(index[key])
        else:
            missing.append(column.name)
    return positions, missing


def _column_key(column: Column, montage: str) -> tuple[object, ...]:
    return column.measure, column.band, tuple(site(name, montage) for name in column.channels)
