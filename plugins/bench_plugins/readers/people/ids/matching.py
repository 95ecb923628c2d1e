"""Finding the row of a participants table that each recording belongs to."""

import unicodedata
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path, PurePosixPath

import bench
from bench_plugins.readers.formats.recordings import stem
from bench_plugins.readers.people.ids.known_ids import find_ids
from bench_plugins.readers.people.ids.spelling import Key
from bench_plugins.readers.people.participants import Participant, Participants
from bench_plugins.readers.people.visits import names_a_visit, visit_in
from bench_plugins.readers.tables.cells import listed


def match_rows(
    root: Path, paths: Sequence[Path], table: Participants, pattern: str | None = None
) -> dict[Path, Participant]:
    """Match by the `file` column where a row has one, and else by the id in the file's path."""
    labelled = table.by_person()
    # A file may be named on one sheet, and its person's label stand on another.
    matched = {
        path: row
        if row.label is not None or row.said or not row.sheet
        else replace(labelled[row.key], file=row.file, visit=row.visit)
        for path, row in _by_file(root, paths, table).items()
    }
    with_files = {row.key for row in table.rows if row.file}
    open_rows = tuple(
        row
        for row in table.rows
        if not row.file and (row.label is not None or row.key not in with_files)
    )
    people = replace(table, rows=open_rows).by_person()
    names = [path.relative_to(root) for path in paths if path not in matched]
    keys = find_ids(names, people.keys(), pattern) if people else {}
    return matched | {root / name: people[key] for name, key in keys.items()}


def at_visits(
    root: Path, rows: Mapping[Path, Participant], table: Participants
) -> dict[Path, Participant]:
    """Give each recording that found only its person the row of its own visit."""
    said: dict[Key, list[Participant]] = defaultdict(list)
    for row in table.rows:
        if row.said:
            said[row.key].append(row)
    visits = {row.visit for row in table.rows} - {()}

    def choose(name: Path, row: Participant) -> Participant:
        # A row that names the file and gives it a label leaves no doubt.
        if row.file and any(each is row for each in said[row.key]):
            return row
        if not (own := [each for each in said[row.key] if each.file in ("", row.file)]):
            return row
        visit = (row.file and row.visit) or visit_in(name, visits)
        # A diagnosis holds for the person, but a score only for its visit.
        is_bound = table.by_score and all(each.visit for each in own)
        if visit and (same := [each for each in own if each.visit == visit]):
            own = same
        elif visit and is_bound:
            return replace(row, label=None, reason=f"no score at its visit in {table.name}")
        elif is_bound and names_a_visit(name):
            raise _which_visit(name, own)
        if len({each.label for each in own}) > 1:
            raise _which_visit(name, own)
        return replace(own[0], file=row.file)

    return {path: choose(path.relative_to(root), row) for path, row in rows.items()}


def _which_visit(name: Path, rows: Sequence[Participant]) -> bench.BenchError:
    fix = "Keep one row, or add a `file` column."
    if visits := ["".join(row.visit) for row in rows if row.visit]:
        fix = f"Choose the rows with visit={visits[0]}, or add a `file` column."
    elif len({row.sheet for row in rows}) > 1:
        fix = f"Choose with {'sheet=NAME' if rows[-1].sheet[:5] == 'sheet' else 'labels=FILE'}."
    places = listed((f"{row.said} ({row.place})" for row in rows), 3)
    return bench.BenchError(
        f"cannot tell what {rows[0].subject} had at the time of {name.as_posix()}: {places}. {fix}"
    )


def _parts(name: str) -> tuple[str, ...]:
    return PurePosixPath(unicodedata.normalize("NFC", name).casefold().replace("\\", "/")).parts


def _by_file(root: Path, paths: Sequence[Path], table: Participants) -> dict[Path, Participant]:
    by_name = defaultdict(list)
    for path in paths:
        for name in {_parts(path.name), _parts(stem(path)), ("", *bench.subject_key(stem(path)))}:
            by_name[name].append(path)
    matched: dict[Path, Participant] = {}
    for row in table.rows:
        if not (parts := _parts(row.file)):
            continue
        named = by_name.get(parts[-1:]) or by_name.get(("", *bench.subject_key(parts[-1])), [])
        found = _closest(root, named, parts[:-1])
        if len(found) > 1:
            first, second = (path.relative_to(root).as_posix() for path in found[:2])
            raise bench.BenchError(
                f"{row.place}: '{row.file}' could be {first} or {second}. Write its path in full."
            )
        if found and (other := matched.setdefault(found[0], row)).key != row.key:
            raise bench.BenchError(
                f"{table.name} gives {row.file} to both {other.subject} and {row.subject} "
                f"({other.place}; {row.place})"
            )
    return matched


def _closest(root: Path, paths: Sequence[Path], folders: tuple[str, ...]) -> list[Path]:
    """Keep the files whose folders end as the written ones do, which may be another machine's."""
    own = {path: _parts(path.parent.relative_to(root).as_posix()) for path in paths}
    if exact := [path for path in paths if own[path] == folders]:
        return exact
    return [
        path
        for path in paths
        if all(a == b for a, b in zip(reversed(own[path]), reversed(folders), strict=False))
    ]
