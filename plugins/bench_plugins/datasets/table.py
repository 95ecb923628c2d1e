"""Your own features, ready in a table."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from fnmatch import fnmatchcase
from pathlib import Path

import numpy as np
import pandas as pd

import bench
from bench_plugins.readers.people.covariates import Value, choose_covariates, is_known
from bench_plugins.readers.people.ids.patterns import part_by_pattern
from bench_plugins.readers.people.ids.row_people import (
    ID_HEADERS,
    WHOLE_IDS,
    id_column,
    people_behind,
)
from bench_plugins.readers.people.labels.classes import Labelling
from bench_plugins.readers.people.labels.evidence import GROUP_HEADERS
from bench_plugins.readers.people.labels.scales import is_item
from bench_plugins.readers.people.participants import Participants, participants_of
from bench_plugins.readers.tables import feature_columns
from bench_plugins.readers.tables.cells import clean, listed, word_key
from bench_plugins.readers.tables.table_file import Cells, Row, Table

_FILES = ("file", "filename", "path", "recording")
_OF_ROWS = (*_FILES, "epoch", "start")


def table(
    root: Path,
    subject: str | None = None,
    label: str | None = None,
    positive: tuple[str, ...] = (),
    negative: tuple[str, ...] = (),
    score: str | None = None,
    low: float | None = None,
    high: float | None = None,
    columns: tuple[str, ...] = (),
    covariates: tuple[str, ...] = (),
    sheet: tuple[str, ...] = (),
    encoding: str | None = None,
    id_pattern: str | None = None,
) -> bench.FeatureCohort:
    """Your own features: a CSV, Parquet or Excel file with a row for each epoch or each person.

    Args:
        subject: The column of ids.
        label: The column of groups.
        positive: The groups that are depressed, if the words are unusual.
        negative: Those that are healthy. With both given, other groups are left out.
        score: A column of scores to label by, in place of groups.
        low: The highest healthy score: by default 4 for PHQ-9 and 7 for HAMD-17.
        high: The lowest depressed score: by default 20 for PHQ-9 and 17 for HAMD-17.
        columns: The features, by name or by a pattern such as `alpha_*`. By default, guessed.
        covariates: Columns that are facts about people, and no features.
        sheet: The sheets of a workbook to read; by default all that have ids.
        encoding: The file's code page, if it is neither Unicode nor Windows-1252.
        id_pattern: Where the person stands in each id, such as `{subject}_*`.
    """
    choice = Labelling(
        subject, label, None, positive, negative, score, low, high, encoding, sheet, covariates,
        id_pattern,
    )  # fmt: skip
    name, frame = _read(root, choice)
    numbers = _candidates(frame, choice, columns)
    people = _people(name, frame, numbers, choice)
    doubtful = [] if columns else _doubtful(numbers, people)
    if doubtful:  # they may serve as covariates
        numbers = {header: values for header, values in numbers.items() if header not in doubtful}
        people = _people(name, frame, numbers, choice)
    if not numbers:
        raise bench.BenchError(
            f"no column of {name} looks like a feature. Name them with columns=."
        )
    persons = people.by_person()
    rows = [persons[row.key] for row in people.rows]
    used = np.array([row.label is not None for row in people.rows])
    subjects = [row.subject for row, is_used in zip(rows, used, strict=True) if is_used]
    others = [header for header in frame if header not in numbers]
    notes = [
        *people.facts,
        f"The features are {len(numbers)} columns: {feature_columns.summary(list(numbers))}. "
        "These are not: "
        f"{listed(others, 30)}. columns= and covariates= change that.",
        *people.notes,
    ]
    if lost := sum(row.label is not None for row in rows) - used.sum():
        notes.append(f"Rows with no label of their own were left out: {lost}.")
    return bench.FeatureCohort(
        np.column_stack(list(numbers.values()))[used],
        feature_columns.name_columns(list(numbers)),
        subjects,
        [row.label for row in people.rows if row.label is not None],
        _recordings(frame[used], subjects),
        {person.subject: person.attributes for person in persons.values()},
        [
            bench.Exclusion("subject", p.subject, p.reason)
            for p in persons.values()
            if p.label is None
        ],
        notes,
        people.rows[0].label_origin,
    )


def _unlabelled(
    items: Sequence[Path | pd.DataFrame],
    subject: str | None,
    sheet: tuple[str, ...],
    encoding: str | None,
    id_pattern: str | None = None,
) -> bench.FeatureCohort:
    """Every column of numbers is offered, since a model knows which ones it wants."""
    if len(items) != 1:
        raise bench.BenchError("give one table of features")
    choice = Labelling(subject, None, None, (), (), None, None, None, encoding, sheet, ())
    source = items[0] if isinstance(items[0], pd.DataFrame) else Path(items[0]).expanduser()
    name, frame = _read(source, choice)
    by_key = {word_key(header): header for header in frame}
    wanted = [subject] if subject else ID_HEADERS
    if not (ids := [by_key[word_key(word)] for word in wanted if word_key(word) in by_key]):
        raise bench.BenchError(f"{name} has no column of ids. Name it with subject=COLUMN.")
    if not all(subjects := frame[ids[0]].map(_text).tolist()):
        raise bench.BenchError(f"a row of {name} has no id. Give every row its person's id.")
    subjects, _ = people_behind(subjects, id_pattern or WHOLE_IDS)
    if not (numbers := _candidates(frame, choice, ["*"])):
        raise bench.BenchError(f"{name} has no column of numbers")
    return bench.FeatureCohort(
        np.column_stack(list(numbers.values())),
        feature_columns.name_columns(list(numbers)),
        subjects,
        [bench.HEALTHY] * len(subjects),
        _recordings(frame, subjects),
        _facts(frame.drop(columns=ids[0]), subjects),
        notes=[f"People come from the column '{ids[0]}' of {name}."],
    )


def _facts(frame: pd.DataFrame, subjects: Sequence[str]) -> dict[str, dict[str, Value]]:
    """Return each person's first value in the columns that a model might adjust for."""
    firsts = frame.drop(columns=list(feature_columns.of_eeg(list(frame)))).astype(object)
    cells = firsts.groupby(np.array(subjects)).first().map(_text).to_dict()
    kept, _ = choose_covariates(cells, {}, list(cells))
    return {person: {name: own.get(person) for name, own in kept.items()} for person in subjects}


def _read(root: Path | pd.DataFrame, choice: Labelling) -> tuple[str, pd.DataFrame]:
    ids = [choice.subject] if choice.subject else ID_HEADERS
    if isinstance(root, pd.DataFrame):
        name, frame = "the DataFrame", root
    elif root.is_dir():
        raise bench.BenchError(f"{root} is a folder. Name the table's file with --data.")
    else:
        try:
            name, frame = root.name, bench.read_frame(root, ids, choice.sheet, choice.encoding)
        except bench.BenchError as error:
            advice = " Name the column of ids with subject=COLUMN." * ("headers" in str(error))
            raise bench.BenchError(f"{root.name}: {str(error).rstrip('.')}.{advice}") from None
    frame = frame.reset_index(drop=not any(frame.index.names))
    frame = frame.set_axis([clean(str(header)) for header in frame.columns], axis=1)
    frame = frame.loc[:, frame.columns != ""]
    if len(repeated := frame.columns[frame.columns.duplicated()]):
        raise bench.BenchError(f"{name} has two columns called '{repeated[0]}'; keep one")
    texts = frame.select_dtypes(exclude="number").astype(object)
    is_filler = (texts.isna() | texts.eq("") | texts.eq(list(texts.columns))).all(axis=1)
    frame = frame[~(is_filler & frame.select_dtypes("number").isna().all(axis=1))]
    if frame.empty:
        raise bench.BenchError(f"{name} has no rows")
    return name, frame


def _candidates(
    frame: pd.DataFrame, choice: Labelling, patterns: Sequence[str]
) -> dict[str, bench.Floats]:
    """Return the columns of numbers that their names allow to be features."""
    named = (choice.subject, choice.label, choice.score, *choice.covariates)
    taken = {word_key(word) for word in (*ID_HEADERS, *GROUP_HEADERS, *_OF_ROWS, *named) if word}
    for pattern in patterns:
        if not any(fnmatchcase(header.lower(), pattern.lower()) for header in frame):
            raise bench.BenchError(f"no column fits '{pattern}'. {bench.suggest(pattern, frame)}")
    found, of_eeg = {}, feature_columns.of_eeg(list(frame))
    for header in frame:
        is_clinical = is_known(header) or is_item(header) or bench.is_symptom_score(header)
        if word_key(header) in taken or (is_clinical and "/" not in header):
            continue
        if patterns and not any(fnmatchcase(header.lower(), p.lower()) for p in patterns):
            continue
        if patterns or header in of_eeg or not feature_columns.is_bookkeeping(header):
            values = feature_columns.as_numbers(header, frame[header])
            if values is not None and not np.isnan(values).all():
                found[header] = values
    return found


def _people(
    name: str, frame: pd.DataFrame, features: Mapping[str, object], choice: Labelling
) -> Participants:
    headers = tuple(h for h in frame if h not in features and word_key(h) not in _OF_ROWS)
    file = next((h for word in _FILES for h in frame if word_key(h) == word), None)
    asked = word_key(choice.subject or "")
    headers += tuple(h for h in frame if h == file or (word_key(h) == asked and asked in _OF_ROWS))
    cells = frame[list(headers)].astype(object).map(_text).to_numpy()
    rows = tuple(
        Row(line, Cells(zip(headers, own, strict=True))) for line, own in enumerate(cells, 2)
    )
    people = participants_of(Table(name, headers, rows), replace(choice, file=file))
    ids = id_column(Table(name, headers, rows), choice)
    if (pattern := choice.id_pattern) and not any(
        part_by_pattern(r.cells[ids], pattern) for r in rows
    ):
        raise bench.BenchError(f"no id in {name}, such as {rows[0].cells[ids]}, fits {pattern}")
    if len(people.rows) < len(rows):
        raise bench.BenchError(
            f"{len(rows) - len(people.rows)} rows of {name} have no id. Give every row its "
            "person's id, or remove the row."
        )
    if not people.labelled:
        raise bench.BenchError(
            f"{name} has no column 'label'. Name the column of groups with label=COLUMN, or one "
            "of scores with score=COLUMN."
        )
    return people


def _text(cell: object) -> str:
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return "" if pd.isna(cell) else clean(str(cell))


def _doubtful(numbers: Mapping[str, bench.Floats], people: Participants) -> list[str]:
    """Return the columns with no sign of EEG in their names whose values are suspect."""
    used = np.array([row.label is not None for row in people.rows])
    labels = np.array([row.label for row in people.rows if row.label is not None])
    persons = pd.factorize(pd.Series([row.key for row in people.rows]))[0][used]
    of_eeg = feature_columns.of_eeg(list(numbers))
    unnamed = [header for header in numbers if header not in of_eeg]
    others_are_named = 2 * len(unnamed) < len(numbers)
    return [
        header
        for header in (unnamed if len(set(labels)) == 2 else ())
        if feature_columns.is_about_people(numbers[header][used], persons, others_are_named)
        or feature_columns.gives_label(numbers[header][used], labels, persons, len(unnamed))
    ]


def _recordings(frame: pd.DataFrame, subjects: Sequence[str]) -> list[str]:
    header = next((h for h in frame if word_key(h) == "recording"), None)
    if header is None:
        return list(subjects)
    pairs = list(zip(subjects, frame[header].map(_text), strict=True))
    is_own = len(set(pairs)) == len({name for _, name in pairs})
    return [name if is_own else f"{subject}/{name}" for subject, name in pairs]


@bench.hookimpl
def register_datasets(register: bench.Register) -> None:
    register("table", table, title="own table", table=True, unlabelled=_unlabelled)
