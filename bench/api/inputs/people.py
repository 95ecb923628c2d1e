"""Who is who, among ids, labels and covariates that were given in Python."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from bench.data import CLASS_NAMES, FeatureCohort
from bench.errors import BenchError, abridge, blame
from bench.plugin import Role, configure

_LABELS = {0: 0, 1: 1} | {name: label for label, name in enumerate(CLASS_NAMES)}
_ID_HEADER = re.compile(
    r"(sub(j|jects?)?|participants?|patient|person|p)?[\W_]*(id)?", re.IGNORECASE
)
_ROW, _CLASS, _VALUE = "bench person", "bench class", "bench value"


def person_key(subject: Any) -> tuple[str, ...]:
    """Return what the spellings of an id share: `sub-07`, `7` and `7.0`, or `S3` and `s_03`."""
    words = re.findall(r"^-|\d+|[^\W\d_]+", _spelt(subject).casefold())
    if len(words) > 1 and words[0] in ("sub", "subj", "subject"):
        del words[0]
    return tuple(word.lstrip("0") or "0" for word in words)


def _spelt(subject: Any) -> str:
    return re.sub(r"^(-?\d+)\.0+$", r"\1", str(subject).strip())


def columns_of(covariates: Any) -> dict[str, Any]:
    """Return each covariate's values, by its name."""
    if covariates is not None and not isinstance(covariates, Mapping | pd.DataFrame):
        raise BenchError("covariates must be a DataFrame, or a dict such as {'age': ages}")
    pairs = [] if covariates is None else list(covariates.items())
    if len(columns := {str(name): values for name, values in pairs}) < len(pairs):
        raise BenchError("covariates has two columns of one name; keep one")
    return columns


def describe_people(
    count: int, labels: Any, subjects: Any, columns: Mapping[str, Any], keep: Sequence[str]
) -> tuple[list[dict[str, Any]], list[str]]:
    """Return `subject`, `label` and `attributes` of each recording, and notes on any guess."""
    if not count:
        raise BenchError("there are no recordings")
    if subjects is None:
        ids = [f"{n:0{len(str(count))}}" for n in range(count)]
        notes = [f"With no subjects=, each of the {count} recordings counts as a different person."]
    else:
        ids, notes = _ids(_listed("subjects", subjects, count))
    order = _Order(count, None if subjects is None else ids, subjects)
    words = [w.strip().lower() if isinstance(w, str) else w for w in order.read("labels", labels)]
    if odd := [word for word in words if word not in _LABELS]:
        raise BenchError(f"the label {odd[0]!r} is not 1 or 'depressed', nor 0 or 'healthy'")
    classes = [_LABELS[word] for word in words]
    with blame("covariates"):
        given = {name: order.read(name, values) for name, values in columns.items()}
        given = {name: own for name, own in given.items() if not order.holds_ids(name, own)}
        attributes, said = _harmless(given, ids, classes, keep)
    return [
        {"subject": subject, "label": label, "attributes": own}
        for subject, label, own in zip(ids, classes, attributes, strict=True)
    ], notes + said


def _listed(name: str, values: Any, count: int) -> list[Any]:
    if isinstance(values, str | Mapping) or np.ndim(values) != 1 or len(values) != count:
        raise BenchError(f"{name} must be a list with a value for each of {count} recordings")
    return list(values)


def _ids(subjects: Sequence[Any]) -> tuple[list[str], list[str]]:
    """As in a table, case and marks do not part two ids, and other near misses are refused."""
    if any(pd.isna(subject) or not person_key(subject) for subject in subjects):
        raise BenchError("subjects has a missing value; every recording needs its person's id")
    spellings = defaultdict(list)
    for text in dict.fromkeys(map(_spelt, subjects)):
        spellings[person_key(text)].append(text)
    for first, *others in spellings.values():
        for other in others:
            if len({re.sub(r"[\W_]", "", text.casefold()) for text in (first, other)}) > 1:
                raise BenchError(
                    f"subjects: '{first}' and '{other}' may be one person or two. Spell them "
                    "alike, or rename one."
                )
    joined = [" and ".join(own) for own in spellings.values() if len(own) > 1]
    notes = [f"Ids that are spelt alike count as one person: {abridge(joined)}."] * bool(joined)
    return [spellings[person_key(subject)][0] for subject in subjects], notes


class _Order:
    """Puts values in the recordings' order: by id where their index holds ids, else as they are."""

    def __init__(self, count: int, ids: Sequence[str] | None, subjects: Any) -> None:
        self.count, self.ids = count, ids or ()
        self.keys = list(map(person_key, self.ids))
        # The index of the first Series that was read by position.
        self.rows = subjects.index if isinstance(subjects, pd.Series) else None

    def read(self, name: str, values: Any) -> list[Any]:
        if isinstance(values, Mapping) and self.ids:
            values = pd.Series(values, dtype=object).rename_axis("subject")
        if isinstance(values, pd.Series) and (found := self._places(name, values.index)):
            return list(values.iloc[found])
        return _listed(name, values, self.count)

    def _places(self, name: str, index: pd.Index) -> list[int] | None:
        """Return where each recording's value is, or `None` if they are in order."""
        own = list(map(person_key, index))
        if own == self.keys or (self.rows is not None and index.equals(self.rows)):
            return None
        fix = f"To read it in the order that it has, give {name} as a list."
        is_numbering = index.name is None and index.dtype.kind in "iu"
        is_fresh = is_numbering and list(index) == list(range(len(index)))
        places = {key: place for place, key in enumerate(own)}
        lacking = [i for i, key in zip(self.ids, self.keys, strict=True) if key not in places]
        if self.ids and not is_fresh and not (is_numbering and lacking):
            if lacking:
                raise BenchError(
                    f"the index of {name} lacks {abridge(dict.fromkeys(lacking))}. {fix}"
                )
            if len(places) < len(own):
                raise BenchError(f"the index of {name} repeats ids, unlike subjects. {fix}")
            if is_numbering and len(index) == self.count:
                raise BenchError(
                    f"the index of {name} may hold ids or row numbers. For ids, name it with "
                    f".rename_axis('subject'). {fix}"
                )
            return [places[key] for key in self.keys]
        if not self.ids and not is_numbering and len(places) < len(own):
            raise BenchError(f"the index of {name} repeats ids. Say who is who with subjects=.")
        if self.rows is not None and set(index) == set(self.rows):
            raise BenchError(f"{name} has the rows of the other columns in another order. {fix}")
        self.rows = index if self.rows is None else self.rows
        return None

    def holds_ids(self, name: str, values: Sequence[Any]) -> bool:
        """Whether a covariate only repeats the ids. In another order, it shows a mix-up."""
        if not (_ID_HEADER.fullmatch(name) or all(isinstance(value, str) for value in values)):
            return False
        own = list(map(person_key, values))
        if own != self.keys and set(own) == set(self.keys):
            raise BenchError(
                f"'{name}' holds the ids in another order than subjects. Take labels and "
                f"covariates from sheet.set_index('{name}')."
            )
        return own == self.keys


def _harmless(
    columns: Mapping[str, Sequence[Any]], ids: list[str], labels: list[int], keep: Sequence[str]
) -> tuple[list[Mapping[str, Any]], list[str]]:
    """Return each recording's covariates that may be stored. The dataset `table` has the rules."""
    if not columns:
        return [{} for _ in ids], []
    frame = pd.DataFrame(columns, dtype=object)
    # One row a person, under ids and classes that leave it nothing to guess.
    people = frame.groupby(ids, sort=False).first()
    names = dict(zip(people.index, (f"P{n}" for n in range(len(people))), strict=True))
    classes = [CLASS_NAMES[labels[ids.index(subject)]] for subject in names]
    own = {_ROW: list(names.values()), _CLASS: classes, _VALUE: 0.5}
    spec = Role.TABLE_READER.spec().updated(
        subject=_ROW, label=_CLASS, columns=[_VALUE], covariates=list(keep)
    )
    table: FeatureCohort = configure("dataset", spec).call(
        root=people.reset_index(drop=True).assign(**own)
    )
    notes = [
        note.replace("covariates=COLUMN", "keep=[NAME]")
        for note in table.notes
        if _CLASS not in note and _VALUE not in note
    ]
    kinds = frame.groupby(ids).nunique().max()
    if varying := [str(name) for name in frame if kinds[name] > 1]:
        notes.append(f"A person has one value of each covariate, the first: {abridge(varying)}.")
    return [table.attributes[names[subject]] for subject in ids], notes
