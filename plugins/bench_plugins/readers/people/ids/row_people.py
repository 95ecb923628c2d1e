"""Whose each row of a table is. An id may count rows, or hold an epoch or a visit as well."""

import re
from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from pathlib import Path

import bench
from bench_plugins.readers.formats.recordings import stem
from bench_plugins.readers.people.covariates import is_known
from bench_plugins.readers.people.ids.naming import person_in, without_occasions
from bench_plugins.readers.people.ids.occasions import is_marked_id, split_words
from bench_plugins.readers.people.ids.patterns import part_by_pattern
from bench_plugins.readers.people.ids.spelling import Key, tidy_id
from bench_plugins.readers.people.labels.classes import Labelling
from bench_plugins.readers.tables.cells import is_missing, word_key
from bench_plugins.readers.tables.table_file import Table

ID_HEADERS = (
    "subject", "subject id", "participant id", "participant", "patient id", "participants id",
    "subjects", "subj", "subj id", "sub id", "id", "sub",
)  # fmt: skip
WHOLE_IDS = "{subject}"
_OF_PEOPLE = re.compile(
    r"(sub|subj|subject|participant|patient|person|proband|individual|volunteer|versuchsperson|vpn?"
    r"|teilnehmer|sujet|sujeto|paciente|被试|患者)(id|code|no|nr|num|number|name)?|[psu]id"
)
_OF_NAMES = re.compile(r"(full|first|last|sur|vor|nach)?name|nom|nombre|initials|code|姓名")
_FEWEST_PEOPLE = 3
_MOST_CATEGORIES = 12
_ASK = (
    "Say where the person stands in an id, as in id_pattern={subject}_*, or keep the ids whole "
    f"with id_pattern={WHOLE_IDS}."
)


def id_column(table: Table, choice: Labelling) -> str:
    """Return the header of the ids."""
    names = [choice.subject] if choice.subject else ID_HEADERS
    if found := table.column(*names):
        return found
    first = table.headers[0]
    if not choice.subject and table.rows and all(r.cells[first][:4] == "sub-" for r in table.rows):
        return first
    advice = bench.suggest(names[0], table.headers)
    raise bench.BenchError(
        f"{table.name} has no column '{names[0]}'. Name it with subject=COLUMN. {advice}"
    )


def people_behind(cells: Sequence[str], pattern: str | None) -> tuple[list[str], list[str]]:
    """Return the person in each id, and a note if ids such as `S1_EC` and `S1_EO` were joined."""
    ids = {cell: tidy_id(cell) for cell in cells}
    if pattern == WHOLE_IDS:
        return [ids[cell] for cell in cells], []
    is_told = _is_told(cells, pattern)
    parts = {
        cell: (part_by_pattern(_bare(own), pattern) if pattern and is_told else None)
        or (own if is_told else without_occasions(_bare(own)))
        for cell, own in ids.items()
    }
    first: dict[Key, str] = {}
    people = {cell: first.setdefault(bench.subject_key(part), part) for cell, part in parts.items()}
    if not (pair := _joined({cell: bench.subject_key(person) for cell, person in people.items()})):
        return [ids[cell] for cell in cells], []
    if not is_told and len(first) < _FEWEST_PEOPLE and not _is_marked(people[pair[0]]):
        raise _one_or_two(pair)
    note = f"By their ids, there are {len(first)} people: {' and '.join(pair)} are one. {_ASK}"
    return [people[cell] for cell in cells], [] if is_told else [note]


def check_ids(labels: Mapping[str, int | None], pattern: str | None) -> None:
    """Stop if a part of the ids looks like the person, as in `S01_a` and `S01_b`."""
    if _is_told(list(labels), pattern):
        return
    keys = {cell: bench.subject_key(_bare(cell)) for cell in labels}
    for stems in (
        {cell: _to_first_number(key) for cell, key in keys.items()},
        {cell: key[:-1] or key for cell, key in keys.items()},
        {cell: key[1:] or key for cell, key in keys.items()},
    ):
        if (pair := _joined(stems)) and _keeps_labels(stems, labels):
            is_many = len(set(stems.values())) > 4 and _shared(stems) >= 0.5
            if is_many or _is_marked("".join(stems[pair[0]])):
                raise _one_or_two(pair)


def check_rivals(
    table: Table,
    column: str,
    file: str | None,
    subjects: Sequence[str],
    labels: Mapping[str, int | None],
) -> None:
    """Stop if another column looks like the person, and joins rows that the ids keep apart."""
    is_counter = len(labels) == len(subjects) and all(map(str.isdigit, labels))
    is_weak = is_counter or word_key(column) == "id"
    for header, values in _coarser_columns(table, subjects):
        count, name = len(set(values.values())), word_key(header)
        groups: Mapping[str, Hashable] = values
        if _OF_PEOPLE.fullmatch(name):
            is_rival = True
        elif not is_weak or is_known(header):
            continue
        elif header == file:
            groups = {who: (_person_of(cell), labels[who]) for who, cell in values.items()}
            count, is_rival = len(set(groups.values())), True
        elif _OF_NAMES.fullmatch(name):  # a few people may share a name
            groups = {who: (cell, labels[who]) for who, cell in values.items()}
            is_rival = _shared(groups) >= 0.5
        else:
            is_many = count > _MOST_CATEGORIES or all(map(_is_marked, set(values.values())))
            is_rival = is_many and _shared(values) >= 0.95 and _keeps_labels(values, labels)
        if is_rival and count >= _FEWEST_PEOPLE and (pair := _joined(groups)):
            raise bench.BenchError(
                f"the columns '{column}' and '{header}' of {table.name} could both name the "
                f"person: {' and '.join(pair)} are one by '{header}'. Choose with "
                f"subject={header} or subject={column}."
            )


def _coarser_columns(table: Table, subjects: Sequence[str]) -> Iterator[tuple[str, dict[str, str]]]:
    """Yield the columns that have one value for each id, and have it for most ids."""
    columns: dict[str, dict[str, str]] = {header: {} for header in table.headers}
    for row, subject in zip(table.rows, subjects, strict=True):
        for header, cell in row.cells.items():
            if header not in columns or is_missing(cell):
                continue
            if columns[header].setdefault(subject, cell) != cell:
                del columns[header]
    half = len(set(subjects)) / 2
    return ((header, values) for header, values in columns.items() if len(values) > half)


def _is_told(cells: Sequence[str], pattern: str | None) -> bool:
    """A pattern that fits no id is for the names of files."""
    return bool(pattern and any(part_by_pattern(_bare(cell), pattern) for cell in cells))


def _bare(cell: str) -> str:
    """Take off a file's ending, since a column of files may give the ids."""
    ending = Path(cell).name.removeprefix(stem(Path(cell))) if "." in cell else ""
    return cell.removesuffix(ending) if ending[1:2].isalpha() else cell


def _person_of(file: str) -> Key:
    try:
        return bench.subject_key(person_in(Path(file.replace("\\", "/"))))
    except bench.BenchError:
        return bench.subject_key(file)


def _to_first_number(key: Key) -> Key:
    return key[: next((place for place, word in enumerate(key, 1) if word.isdigit()), len(key))]


def _is_marked(text: str) -> bool:
    words = split_words(text)
    return is_marked_id(words, max(len(words) - 1, 0))


def _members(groups: Mapping[str, Hashable]) -> list[list[str]]:
    """Return the ids of each group that has several, however they are spelt."""
    members: dict[Hashable, dict[Key, str]] = defaultdict(dict)
    for cell, group in groups.items():
        members[group].setdefault(bench.subject_key(cell), cell)
    return [list(own.values()) for own in members.values() if len(own) > 1]


def _joined(groups: Mapping[str, Hashable]) -> list[str]:
    return next((own[:2] for own in _members(groups)), [])


def _shared(groups: Mapping[str, Hashable]) -> float:
    return sum(map(len, _members(groups))) / len(groups)


def _keeps_labels(groups: Mapping[str, Hashable], labels: Mapping[str, int | None]) -> bool:
    """A person has one label, bar slips; a site or a batch has both."""
    mixed = [len({labels[cell] for cell in own} - {None}) > 1 for own in _members(groups)]
    return 10 * sum(mixed) <= len(mixed)


def _one_or_two(pair: Sequence[str]) -> bench.BenchError:
    return bench.BenchError(f"the ids {' and '.join(pair)} could be one person or two. {_ASK}")
