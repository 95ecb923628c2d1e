"""The feature table of datasets that come with their features ready."""

import re
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence

import numpy as np
import pandas as pd
import xxhash

from bench.data import (
    Array,
    Column,
    Exclusion,
    FeatureCohort,
    FeatureTable,
    Floats,
    find_channels,
    plain_attributes,
)
from bench.digests import digest
from bench.errors import BenchError, abridge, blame, counted, suggest
from bench.extraction.cached_blocks import TableRequest
from bench.extraction.datasets import Listing
from bench.extraction.table.missing import telling_gaps
from bench.extraction.table.people import join_people
from bench.plugin import normal_name

_CHANCE = 1e-3  # that any two rows of a table are equal by luck


def ready_digest(request: TableRequest) -> str:
    """Cover all that a result says about its tables."""
    return digest(
        *(
            (_fingerprint(table.values), repr({**vars(table), "values": None}))
            for table in map(_table_of, request.listings)
        )
    )


def assemble_ready(request: TableRequest) -> FeatureTable:
    """Choose the columns, and tell who is who."""
    tables = list(map(_table_of, request.listings))
    places = [{column: i for i, column in enumerate(table.columns)} for table in tables]
    shared = [column for column in places[0] if all(column in own for own in places)]
    if not shared:
        raise BenchError("the tables have no column in common")
    values = np.vstack(
        [t.values[:, [own[c] for c in shared]] for t, own in zip(tables, places, strict=True)]
    )
    rows = pd.concat(map(_rows, request.listings), ignore_index=True)
    exclusions = [each for listing in request.listings for each in listing.cohort.exclusions]
    notes = [note for listing in request.listings for note in listing.cohort.notes]
    kept = _settle_copies(rows, values, shared, exclusions, notes)
    chosen = _choose(shared, request)
    values = values[:, chosen]
    empty = np.isnan(values).all(axis=1)
    exclusions += [
        Exclusion("epochs", str(name), "no value in any chosen column", count)
        for name, count in rows["recording"][kept & empty].value_counts().items()
    ]
    rows, values = rows[kept & ~empty].reset_index(drop=True), values[kept & ~empty]
    if rows.empty:
        raise BenchError(f"no row is left: {abridge(map(str, exclusions[::-1]), 2)}")
    if (gaps := np.isnan(values)).any():
        notes.append(
            f"{counted(int(gaps.sum()), 'missing value')} in "
            f"{counted(int(gaps.any(axis=0).sum()), 'column')}: each fold fills them with the "
            "median of its training rows."
        )
    facts = {
        (s.name, each.subject): each.attributes
        for s in request.listings
        for each in s.cohort.sources
    }
    firsts = rows.drop_duplicates("person")[["person", "dataset", "subject"]].to_numpy()
    columns = tuple(shared[i] for i in chosen)
    return FeatureTable(
        values=np.ascontiguousarray(values),
        columns=columns,
        rows=rows,
        recordings=_recordings(rows, values),
        attributes={person: plain_attributes(facts[name, own]) for person, name, own in firsts},
        exclusions=tuple(exclusions),
        notes=tuple(dict.fromkeys(notes)),
        sfreq=0.0,
        target=request.listings[0].target,
        is_of_table=True,
        montage="10-20",
        cautions=tuple(telling_gaps(gaps, rows, columns)),
    )


def _table_of(listing: Listing) -> FeatureCohort:
    assert listing.features is not None
    return listing.features


def _fingerprint(values: Floats) -> str:
    return xxhash.xxh3_128_hexdigest(np.ascontiguousarray(values).tobytes())


def _rows(listing: Listing) -> pd.DataFrame:
    table = _table_of(listing)
    people = {source.subject: listing.person(source) for source in listing.cohort.sources}
    names = pd.Series(table.recordings)
    return pd.DataFrame(
        {
            "dataset": listing.name,
            "person": [people[subject] for subject in table.subjects],
            "subject": table.subjects,
            "recording": names,
            "epoch": names.groupby(names).cumcount(),
            "start": 0.0,
            "label": np.asarray(table.labels, dtype=np.int64),
        }
    )


def _recordings(rows: pd.DataFrame, values: Floats) -> pd.DataFrame:
    unknown = dict.fromkeys(("sfreq", "duration", "channels", "file_channels", "unit", "date"))
    return pd.DataFrame(
        own.iloc[0][["dataset", "recording", "person", "subject", "label"]].to_dict()
        | {"fingerprint": _fingerprint(values[own.index]), **unknown}
        for _, own in rows.groupby(["dataset", "recording"], sort=False)
    )


def _choose(columns: Sequence[Column], request: TableRequest) -> list[int]:
    def words(column: Column) -> set[str]:
        whole = [column.feature, column.measure, column.band or ""]
        return set(map(normal_name, [*whole, *re.split(r"[\W_]+", column.measure)])) - {""}

    known, wanted = sorted(set().union(*map(words, columns))), set(request.measures)
    if unknown := wanted.difference(known):
        raise BenchError(
            f"--features {min(unknown)}: this dataset is a ready table, and no column has that "
            f"measure or band. Leave --features out to use them all. {suggest(min(unknown), known)}"
        )
    chosen = [i for i, column in enumerate(columns) if not wanted or wanted & words(column)]
    if not request.channels:
        return chosen
    names = list(dict.fromkeys(name for i in chosen for name in columns[i].channels))
    with blame("--channels"):
        if not names:
            raise BenchError("the names of the table's columns tell no channel")
        sites = {names[row] for row in find_channels(request.channels, names)}
        if not (chosen := [i for i in chosen if set() < set(columns[i].channels) <= sites]):
            raise BenchError("no column is of these channels alone; a pair needs both of its own")
    return chosen


def _settle_copies(
    rows: pd.DataFrame,
    values: Floats,
    columns: Sequence[Column],
    exclusions: list[Exclusion],
    notes: list[str],
) -> Array:
    """Make ids that share values one `person` in `rows`, and return a mask of the rows to keep."""
    joined = join_people(_signs(rows["person"].tolist(), values, columns))
    rows["person"] = [joined.get(person, person) for person in rows["person"]]
    kept = np.ones(len(rows), dtype=bool)
    for _, own in rows[rows["person"].isin(joined.values())].groupby("person"):
        subjects = list(own["subject"].unique())
        if own["label"].nunique() > 1:
            kept[own.index] = False
            reason = f"{' and '.join(subjects)} share values but not their label"
            exclusions += [Exclusion("subject", subject, reason) for subject in subjects]
        elif len(subjects) > 1:
            notes.append(f"{' and '.join(subjects)} share values, so they count as one person.")
    return kept


def _signs(
    people: Sequence[str], values: Floats, columns: Sequence[Column]
) -> Iterator[tuple[str, Hashable]]:
    """Yield each row's values, whole and by measure, where they are too varied to meet by luck."""
    by_measure: dict[str | None, list[int]] = defaultdict(list)
    for position, column in enumerate(columns):
        by_measure[None].append(position)
        by_measure[column.measure].append(position)
    # How unlikely each value is, as a logarithm: the share of its column that has it too.
    luck = np.zeros_like(values)
    for position, column_values in enumerate(values.T):
        _, kind, counts = np.unique(column_values, return_inverse=True, return_counts=True)
        luck[:, position] = np.where(np.isnan(column_values), 0, np.log(counts[kind] / len(kind)))
    limit = np.log(_CHANCE / len(values) ** 2)
    for measure, positions in by_measure.items():
        part = np.ascontiguousarray(values[:, positions])
        # A row of zeros is a failed measurement, which many people can share.
        varies = np.fmax.reduce(part, axis=1) > np.fmin.reduce(part, axis=1)
        is_precise = (np.abs(part - part.round(4)) > 1e-9).sum(axis=1) >= 2
        for row in np.flatnonzero(varies & (is_precise | (luck[:, positions].sum(axis=1) < limit))):
            yield people[int(row)], (measure, xxhash.xxh3_128_intdigest(part[row].data))
