"""A participants table: who is in which class, and what else is known of them."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import bench
from bench_plugins.readers.people.covariates import Attributes, choose_covariates, is_known
from bench_plugins.readers.people.ids.row_people import (
    ID_HEADERS,
    check_ids,
    check_rivals,
    id_column,
    people_behind,
)
from bench_plugins.readers.people.ids.spelling import Key, tidy_id
from bench_plugins.readers.people.labels.classes import Labelling, clinical_class
from bench_plugins.readers.people.labels.evidence import (
    GROUP_HEADERS,
    Evidence,
    check_direction,
    find_labels,
)
from bench_plugins.readers.people.labels.legends import Legend, Legends, read_legends
from bench_plugins.readers.people.labels.scales import USUAL_HEADERS, scale_of
from bench_plugins.readers.people.visits import is_visit_header, visit_column, visit_key
from bench_plugins.readers.tables.cells import is_missing, listed, number, word_key
from bench_plugins.readers.tables.table_file import Cells, Row, Table, read_table, stack

TABLE_NAMES = tuple(f"participants.{ending}" for ending in ("csv", "tsv", "xlsx", "xls", "ods"))
_FILE = ("file", "file name", "path", "file path")


@dataclass(frozen=True)
class Participant:
    """One row of the table. `reason` says why it has no label, and `place` where it is.

    `said` is its cell in the column of labels or scores, and `visit` the occasion of that.
    """

    subject: str
    place: str
    label: int | None
    reason: str
    file: str
    attributes: Attributes
    label_origin: str = ""
    sheet: str = ""
    said: str = ""
    visit: Key = ()

    @property
    def key(self) -> Key:
        return bench.subject_key(self.subject)


@dataclass(frozen=True)
class Participants:
    """A table's rows. `labelled` is false if it has neither labels nor scores."""

    name: str
    rows: tuple[Participant, ...]
    labelled: bool
    notes: tuple[str, ...]
    facts: tuple[str, ...] = ()
    by_score: bool = False

    def by_person(self) -> dict[Key, Participant]:
        """Return one row for each person, a labelled one if there is any."""
        people: dict[Key, Participant] = {}
        for row in sorted(self.rows, key=lambda row: (row.label is None, not row.said)):
            people.setdefault(row.key, row)
        return people


def find_table(root: Path, given: str | None) -> Path | None:
    """Return the table that was named, beside the data or here, or else the folder's own."""
    if given:
        places = [root / Path(given).expanduser(), Path(given).expanduser().absolute()]
        if not (found := [place for place in places if place.is_file()]):
            raise bench.BenchError(f"there is no file {given}, in {root} or the current folder")
        return found[0]
    found = sorted(path for path in root.iterdir() if path.name.lower() in TABLE_NAMES)
    if len(found) > 1:
        raise bench.BenchError(
            f"{root} has both {found[0].name} and {found[1].name}. Choose one with labels=FILE."
        )
    return found[0] if found else None


def read_participants(path: Path, choice: Labelling, more: Sequence[Path] = ()) -> Participants:
    """Read a file's people. Tables in `more` add their labels, scores and known covariates."""
    ids = [choice.subject] if choice.subject else ID_HEADERS
    given = choice.score or choice.label
    wanted = ids, [given] if given else (*GROUP_HEADERS, *USUAL_HEADERS), _file_headers(choice)
    table = read_table(path, *wanted, encoding=choice.encoding, sheets=choice.sheet)
    legends = dict(read_legends(path))
    if more:
        asked = set(map(word_key, (*ID_HEADERS, *ids, *wanted[1], *choice.covariates)))
        parts = {"": table}
        for other in more:
            part = read_table(other, (*ids, *ID_HEADERS), encoding=choice.encoding)
            parts[f"with {other.name}"] = _only(part, asked, f"{other.parent.name}/{other.name}")
            legends = {**read_legends(other), **legends}
        table = stack(table.name, parts, (*ids, *ID_HEADERS))
    try:
        return participants_of(table, choice, legends, by_visit=True)
    except bench.BenchError as error:  # a wrong encoding or an unread sheet may be the cause
        raise bench.BenchError(" ".join((str(error), *table.notes))) from None


def participants_of(
    table: Table, choice: Labelling, legends: Legends | None = None, by_visit: bool = False
) -> Participants:
    """Return each row's person, class, file and covariates. A person may have many rows.

    With `by_visit`, a person's visits may differ in class, since the recordings choose among them.
    """
    file = table.require(choice.file) if choice.file else table.column(*_FILE)
    column = id_column(table, choice)
    rows = [
        row
        for row in table.rows
        if bench.subject_key(row.cells[column]) or (file and row.cells[file])
    ]
    whole = replace(table, headers=tuple(h for h in table.headers if h != column), rows=tuple(rows))
    whole = _of_visit(whole, column, choice.visit) if choice.visit else whole
    table = replace(whole, headers=tuple(header for header in whole.headers if header != file))
    subjects, notes = people_behind([row.cells[column] for row in table.rows], choice.id_pattern)
    keys = list(map(bench.subject_key, subjects))
    evidence = find_labels(table, keys, choice, legends or {}) or _by_sheet(table)
    verdicts = evidence.verdicts if evidence else [(None, "no label")] * len(keys)
    labels = {key: v[0] for key, v in zip(keys, verdicts, strict=True) if v[0] is not None}
    by_id = {subject: labels.get(key) for subject, key in zip(subjects, keys, strict=True)}
    if not choice.subject:
        check_rivals(whole, column, file, subjects, by_id)
    check_ids(by_id, choice.id_pattern)
    notes += check_direction(table, keys, evidence, choice) if evidence else []
    said = evidence.column if evidence else ""
    visits = visit_column(table, keys, said) if by_visit and said and not choice.visit else None
    is_long = by_visit and (choice.visit or len(set(keys)) < len(keys))
    # A visit is not a fact about a person who has several.
    passed = {h for h in table.headers if is_long and (h == visits or is_visit_header(h))}
    passed -= set(map(table.require, choice.covariates))
    known = replace(table, headers=tuple(h for h in table.headers if h not in passed))
    attributes, private = _attributes(known, keys, labels, evidence, choice, legends or {})
    source = f"the column '{said}'" if said else "the sheets' names"

    def person(row: Row, subject: str, verdict: tuple[int | None, str]) -> Participant:
        cells = Cells(
            {h: c for h in (file, said, visits) if h and not is_missing(c := row.cells[h])}
        )
        own = attributes[bench.subject_key(subject)]
        if own.get(said.lower()) is not None and verdict[0] is not None and scale_of(said):
            own = own | {said.lower(): number(cells[said])}  # and not another visit's score
        is_part = by_visit and subject != tidy_id(row.cells[column])
        return Participant(
            subject,
            table.place(row),
            *verdict,
            cells[file or ""],
            own,
            f"{source} of {row.source or table.name}" if evidence else "",
            row.sheet,
            cells[said],
            visit_key(cells[visits or ""] or (row.cells[column] if is_part else "")),
        )

    people = tuple(map(person, table.rows, subjects, verdicts))
    _check_people(table, people, notes)
    origins = " and ".join(dict.fromkeys(p.label_origin for p in people if p.label is not None))
    facts = [f"Labels come from {origins or table.name}: {evidence.rule}."] if evidence else []
    facts.append(f"People come from the column '{column}' of {table.name}.")
    return Participants(
        table.name,
        people,
        bool(evidence),
        (*table.notes, *notes, *private),
        tuple(facts),
        bool(evidence and evidence.is_score),
    )


def _of_visit(table: Table, ids: str, visit: str) -> Table:
    """Keep the rows of one visit, and those that name none."""
    cells = {h: [row.cells[h] for row in table.rows] for h in table.headers if not is_known(h)}
    named = [header for header in cells if is_visit_header(header)]
    found = [h for h in named or cells if visit_key(visit) in map(visit_key, set(cells[h]))]
    if len(found) > 1:
        keys = [bench.subject_key(row.cells[ids]) for row in table.rows]
        found = list(filter(None, [visit_column(replace(table, headers=tuple(found)), keys, ids)]))
    if not found:
        known = f"; it has {listed(sorted(set(cells[named[0]]) - {''}))}" if named else ""
        raise bench.BenchError(f"{table.name} has no column with the visit '{visit}'{known}")
    kept = (
        row
        for row in table.rows
        if is_missing(cell := row.cells[found[0]]) or visit_key(cell) == visit_key(visit)
    )
    return replace(table, rows=tuple(kept))


def _file_headers(choice: Labelling) -> Sequence[str]:
    return [choice.file] if choice.file else _FILE


def _only(table: Table, asked: set[str], source: str) -> Table:
    kept = {h for h in table.headers if word_key(h) in asked or is_known(h) or is_visit_header(h)}
    rows = [
        replace(row, cells=Cells({h: c for h, c in row.cells.items() if h in kept}), source=source)
        for row in table.rows
    ]
    return replace(table, headers=tuple(h for h in table.headers if h in kept), rows=tuple(rows))


def _by_sheet(table: Table) -> Evidence | None:
    """Label by a sheet for each class."""
    classes = {row.sheet: clinical_class(row.sheet.removeprefix("sheet ")) for row in table.rows}
    if not {bench.HEALTHY, bench.DEPRESSED} <= set(classes.values()):
        return None
    verdicts = [(classes[row.sheet], "on neither class's sheet") for row in table.rows]
    depressed = " and ".join(sheet for sheet, label in classes.items() if label == bench.DEPRESSED)
    return Evidence("", f"{depressed} is depressed", verdicts)


def _attributes(
    table: Table,
    keys: Sequence[Key],
    labels: dict[Key, int],
    evidence: Evidence | None,
    choice: Labelling,
    legends: Legends,
) -> tuple[dict[Key, Attributes], list[str]]:
    named = [table.require(name) for name in choice.covariates]
    # A symptom score stays, though it gave the label: no audit takes one for a confound.
    is_kept = evidence is None or (evidence.is_score and scale_of(evidence.column))
    label = None if evidence is None or is_kept else evidence.column
    if label in named:
        raise bench.BenchError(f"'{label}' gives the label, so it cannot be a covariate")
    columns: dict[str, dict[Hashable, str]] = {h: {} for h in table.headers if h != label}
    for row, key in zip(table.rows, keys, strict=True):
        for header, cell in row.cells.items():
            if header in columns and not is_missing(cell):
                columns[header].setdefault(key, cell)
    for header, cells in columns.items():
        meanings = legends.get(word_key(header), Legend()).meanings
        is_coded = all(
            number(c) is not None and bench.label_key(c) in meanings for c in cells.values()
        )
        if meanings and is_coded and not scale_of(header):
            cells.update({key: meanings[bench.label_key(cell)] for key, cell in cells.items()})
    kept, notes = choose_covariates(columns, {key: labels[key] for key in labels}, named)
    return {key: {name: own.get(key) for name, own in kept.items()} for key in set(keys)}, notes


def _check_people(table: Table, people: Sequence[Participant], notes: Sequence[str]) -> None:
    spelt: dict[Key, int] = {}
    labelled: dict[tuple[Key, Key], int] = {}
    rows = table.rows
    for position, person in enumerate(people):
        if not (key := person.key):
            raise bench.BenchError(f"{person.place} names a file but no subject")
        first = spelt.setdefault(key, position)
        is_alike = word_key(people[first].subject) == word_key(person.subject)
        if not is_alike and rows[first].sheet == rows[position].sheet:
            raise bench.BenchError(
                f"{table.name}, lines {rows[first].line} and {rows[position].line}: "
                f"'{people[first].subject}' and '{person.subject}' may be one person or two. "
                "Spell them alike, or rename one."
            )
        if person.label is None:
            continue
        first = labelled.setdefault((key, person.visit), position)
        if people[first].label == person.label:
            continue
        if rows[first].sheet != rows[position].sheet:
            fix = "sheet=NAME" if rows[position].sheet.startswith("sheet") else "labels=FILE"
            raise bench.BenchError(
                f"{person.subject} has conflicting labels in {people[first].place} and in "
                f"{person.place}. Choose one with {fix}."
            )
        raise bench.BenchError(
            f"{table.name} lists {person.subject} twice with conflicting labels, on lines "
            f"{rows[first].line} and {rows[position].line}. A person has one label."
            + "".join(f" {note}" for note in notes)
        )
