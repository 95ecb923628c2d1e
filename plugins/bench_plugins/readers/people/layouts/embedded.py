"""Text recordings that name their people in a column, so that one file may hold many."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import bench
from bench_plugins.readers.formats.hints import Hints
from bench_plugins.readers.formats.recordings import recording_source
from bench_plugins.readers.formats.text import distinct_cells
from bench_plugins.readers.people.ids.matching import at_visits
from bench_plugins.readers.people.ids.row_people import (
    ID_HEADERS,
    WHOLE_IDS,
    check_ids,
    people_behind,
)
from bench_plugins.readers.people.ids.spelling import Key
from bench_plugins.readers.people.labels.classes import Labelling
from bench_plugins.readers.people.labels.evidence import GROUP_HEADERS
from bench_plugins.readers.people.participants import Participant, Participants, participants_of
from bench_plugins.readers.tables.cells import is_missing
from bench_plugins.readers.tables.table_file import Cells, Row, Table, stack

_FEWEST_ROWS_EACH = 16  # an `id` that changes more often counts rows, not people


def find_embedded(root: Path, paths: Sequence[Path], choice: Labelling) -> dict[Path, Table]:
    """Return the ids and groups in each file that has a column of ids, which comes first."""
    ids = (*filter(None, [choice.subject]), *ID_HEADERS)
    groups = (*filter(None, [choice.label, choice.score]), *GROUP_HEADERS)
    tables = {}
    for path in paths:
        headers, first_lines, count = distinct_cells(path, ids, groups)
        people = {cells[0] for cells in first_lines if not is_missing(cells[0])}
        if people and count >= _FEWEST_ROWS_EACH * len(people):
            rows = [
                Row(line, Cells(zip(headers, cells, strict=True)))
                for cells, line in first_lines.items()
            ]
            tables[path] = Table(path.relative_to(root).as_posix(), headers, tuple(rows))
    shared = {path: table for path, table in tables.items() if len(_ids(table)) > 1}
    # Files of one person each go by their column only if all have one, and it tells them apart.
    everyone = {key for table in tables.values() for key in _ids(table)}
    return tables if len(tables) == len(paths) and len(everyone) > 1 else shared


def _ids(table: Table) -> dict[Key, str]:
    cells = (row.cells[table.headers[0]] for row in table.rows)
    return {bench.subject_key(cell): cell for cell in cells if not is_missing(cell)}


def embedded_cohort(
    root: Path,
    tables: Mapping[Path, Table],
    outside: Mapping[Path, tuple[int, str]],
    listed: Participants | None,
    choice: Labelling,
    hints: Hints,
) -> bench.Cohort:
    """Return a recording for each person in each file.

    Args:
        root: The dataset's folder.
        tables: What `find_embedded` gave.
        outside: The class and the folder of each file that lies in a class's folder.
        listed: The participants table, if there is one.
        choice: The user's choices.
        hints: What the user knows about the recordings.
    """
    people = listed.by_person() if listed else {}
    has_labels = bool(outside or (listed and listed.labelled))
    inner = _inner_labels(tables, outside, choice, has_labels)
    classes: dict[Key, set[int]] = {}
    for path, (label, _) in outside.items():
        for key in _ids(tables[path]):
            classes.setdefault(key, set()).add(label)
    restarts = any(len(labels) > 1 for labels in classes.values())
    sources, exclusions = [], []
    spelt: dict[Key, str] = {}
    every = [cell for table in tables.values() for cell in _ids(table).values()]
    behind, notes = people_behind(every, choice.id_pattern)
    persons = dict(zip(every, behind, strict=True))
    for path, table in tables.items():
        if any(is_missing(row.cells[table.headers[0]]) for row in table.rows):
            exclusions.append(bench.Exclusion("recording", table.name, "its rows that have no id"))
        for key, cell in _ids(table).items():
            name = table.name if len(_ids(table)) == 1 else f"{table.name}#{cell}"
            who = bench.subject_key(persons[cell])
            if (outer := people.get(who)) and listed:
                outer = at_visits(root, {root / name: outer}, listed)[root / name]
            rows = [row for row in (outer, inner.get((path, key))) if row]
            said = [(row.label, row.label_origin) for row in rows if row.label is not None]
            if choice.label or choice.score:
                said = said[:1] if rows else []
            elif path in outside:
                said.append((outside[path][0], f"the folder {outside[path][1]}"))
            if len({label for label, _ in said}) > 1:
                raise bench.BenchError(
                    f"labels conflict for {name}: {' and '.join(origin for _, origin in said)} "
                    "disagree. Correct one, or name the column to trust with label=COLUMN."
                )
            if not said:
                reason = rows[0].reason if rows else "no label"
                exclusions.append(bench.Exclusion("recording", name, reason))
                continue
            subject = outer.subject if outer else spelt.setdefault(who, persons[cell])
            if restarts and path in outside:
                subject = f"{outside[path][1]}/{subject}"
            cells = {row.cells[table.headers[0]] for row in table.rows}
            spellings = tuple(sorted(each for each in cells if bench.subject_key(each) == key))
            own = replace(hints, person=(table.headers[0], spellings))
            attributes = outer.attributes if outer else {}
            source = recording_source(root, path, subject, said[0][0], own, attributes, said[0][1])
            sources.append(replace(source, name=name))
    labels = {source.subject: source.label for source in sources}
    if other := next((s for s in sources if labels[s.subject] != s.label), None):
        cause = f"{other.subject} has conflicting labels. A person has one label."
        raise bench.BenchError(" ".join((cause, *notes)))
    check_ids(labels, choice.id_pattern)
    if restarts:
        notes.append("The same ids occur in several folders, and were taken as different people.")
    origins = " and ".join(dict.fromkeys(source.label_origin for source in sources))
    column = next(iter(tables.values())).headers[0]
    facts = [f"People come from the recordings' column '{column}', and labels from {origins}."]
    return bench.Cohort(sources, exclusions, notes, facts=facts)


def _inner_labels(
    tables: Mapping[Path, Table],
    outside: Mapping[Path, tuple[int, str]],
    choice: Labelling,
    has_labels: bool,
) -> dict[tuple[Path, Key], Participant]:
    """Read the labels that the files hold themselves, a class's folder at a time."""
    found: dict[tuple[Path, Key], Participant] = {}
    for folder in {outside.get(path, (0, ""))[1] for path in tables}:
        own = {p: t for p, t in tables.items() if outside.get(p, (0, ""))[1] == folder}
        ids = [table.headers[0] for table in own.values()]
        whole = stack("the recordings", {table.name: table for table in own.values()}, ids)
        plain = replace(choice, file=None, covariates=(), id_pattern=WHOLE_IDS, visit=None)
        try:
            read = participants_of(whole, replace(plain, subject=ids[0]))
        except bench.BenchError:
            if has_labels:  # the column may hold events, or the choices may be for the table
                continue
            raise
        if not read.labelled and not has_labels:
            raise bench.BenchError(
                f"{next(iter(own.values())).name} names its people, but nothing says who is "
                "depressed. Name a column with label=COLUMN, or add a participants table."
            )
        rows = read.by_person()
        found |= {(p, key): rows[key] for p, t in own.items() for key in _ids(t) if key in rows}
    return found
