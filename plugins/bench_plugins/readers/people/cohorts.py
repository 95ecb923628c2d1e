"""Joining recordings to their people, and saying what had no partner."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path

import bench
from bench_plugins.readers.formats.hints import Hints
from bench_plugins.readers.formats.recordings import recording_source
from bench_plugins.readers.people.ids.spelling import Key
from bench_plugins.readers.people.participants import Participant, Participants

_UNCHOSEN = "none of their files is among the chosen ones"


def join_table(
    root: Path,
    paths: Sequence[Path],
    table: Participants,
    rows: Mapping[Path, Participant],
    hints: Callable[[Path], Hints],
    spell: Callable[[Path, Participant], str],
    unchosen: Iterable[Participant] = (),
) -> tuple[list[bench.Source], list[bench.Exclusion]]:
    """Return a source for each labelled file, and an exclusion for every other file and row.

    Args:
        root: The dataset's folder.
        paths: Its recordings.
        table: Its people.
        rows: The row of each recording that has one.
        hints: Gives what is known about a recording.
        spell: Gives a person's id, from the first of their recordings.
        unchosen: The rows of the recordings that the user's choice of files left out.
    """
    sources, exclusions = [], []
    subjects: dict[Key, str] = {}
    firsts: dict[Key, tuple[int, str]] = {}
    for path in paths:
        name = path.relative_to(root).as_posix()
        if (row := rows.get(path)) is None:
            exclusions.append(bench.Exclusion("recording", name, f"no label: not in {table.name}"))
        elif row.label is None:
            exclusions.append(bench.Exclusion("recording", name, row.reason))
        else:
            subject = subjects.setdefault(row.key, spell(path, row))
            label, other = firsts.setdefault(row.key, (row.label, name))
            if label != row.label:
                raise bench.BenchError(
                    f"{table.name} gives {subject} conflicting labels for {other} and {name}. A "
                    "person has one label, so choose one visit's files with match=PATTERN."
                )
            sources.append(
                recording_source(
                    root, path, subject, row.label, hints(path), row.attributes, row.label_origin
                )
            )
    found = {(row.key, row.file) for row in rows.values()}
    passed = {(row.key, row.file) for row in unchosen}
    here = {row.key for row in rows.values()}
    for row in table.rows:
        if row.label is not None and (row.key, row.file) not in found:
            found.add((row.key, row.file))
            if not row.file and row.key in subjects:
                continue
            if (row.key, row.file) in passed:
                if row.key not in here:
                    here.add(row.key)
                    exclusions.append(bench.Exclusion("subject", row.subject, _UNCHOSEN))
                continue
            reason = f"in {row.place}, but has no file {row.file}".strip()
            is_partly_here = row.file and row.key in subjects
            exclusions.append(
                bench.Exclusion("recording", row.file, reason.removesuffix(f" {row.file}"))
                if is_partly_here
                else bench.Exclusion("subject", row.subject, reason)
            )
    return sources, exclusions
