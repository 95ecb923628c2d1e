"""Your own recordings, in a folder."""

import dataclasses
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from pydantic import PositiveFloat

import bench
from bench_plugins.readers.formats.hints import Hints, Unit
from bench_plugins.readers.formats.recordings import recording_source, stem
from bench_plugins.readers.inventory import second_exports, take_inventory
from bench_plugins.readers.people.cohorts import join_table
from bench_plugins.readers.people.ids.matching import at_visits, match_rows
from bench_plugins.readers.people.ids.occasions import without_dates
from bench_plugins.readers.people.ids.patterns import (
    ASK_FOR_PATTERN,
    choose_files,
    matches,
    pooling_notes,
)
from bench_plugins.readers.people.ids.spelling import spelling_in, words_of
from bench_plugins.readers.people.labels.class_folders import class_depth, name_people
from bench_plugins.readers.people.labels.classes import (
    Labelling,
    classes_of,
    clinical_class,
    describe_classes,
)
from bench_plugins.readers.people.labels.evidence import Evidence, check_direction
from bench_plugins.readers.people.layouts.embedded import embedded_cohort, find_embedded
from bench_plugins.readers.people.participants import (
    Participant,
    Participants,
    find_table,
    read_participants,
)
from bench_plugins.readers.tables.cells import listed
from bench_plugins.readers.tables.table_file import Cells, Row, Table
from bench_plugins.readers.unlabelled import unlabelled

_LAYOUTS = (
    "Put the recordings in a folder for each class, such as depressed/ and healthy/, or add a "
    "participants.csv with the columns subject and label (labels=FILE names another table)."
)


def folder(
    root: Path,
    labels: str | None = None,
    subject: str | None = None,
    label: str | None = None,
    file: str | None = None,
    positive: tuple[str, ...] = (),
    negative: tuple[str, ...] = (),
    score: str | None = None,
    low: float | None = None,
    high: float | None = None,
    encoding: str | None = None,
    sfreq: PositiveFloat | None = None,
    unit: Unit | None = None,
    channels: tuple[str, ...] = (),
    keep: tuple[str, ...] = (),
    variable: str | None = None,
    match: tuple[str, ...] = (),
    id_pattern: str | None = None,
    sheet: tuple[str, ...] = (),
    covariates: tuple[str, ...] = (),
    visit: str | None = None,
) -> bench.Cohort:
    """Your own recordings, labelled by a folder for each class or by a participants table.

    Reads EDF, BDF, BrainVision, EEGLAB, FIF, EGI, CNT, Curry, XDF, MAT, NPY, delimited text, and
    the exports of Emotiv, OpenBCI and Muse.

    Args:
        labels: The table, if it is not the folder's participants.csv, .tsv, .xlsx, .xls or .ods.
        subject: Its column of ids.
        label: Its column of groups.
        file: Its column of files. With none, each file's name or folder must hold the id.
        positive: The groups or folders that are depressed, if the words are unusual.
        negative: Those that are healthy. With both given, other groups are left out.
        score: A column of scores to label by, in place of groups.
        low: The highest healthy score: by default 4 for PHQ-9 and 7 for HAMD-17.
        high: The lowest depressed score: by default 20 for PHQ-9 and 17 for HAMD-17.
        encoding: The table's code page, if it is neither Unicode nor Windows-1252.
        sfreq: The sampling rate in Hz, for files that state none, or several.
        unit: The unit, for files that do not state it. Without it, microvolts are assumed.
        channels: New names in order, for all of a file's channels or for its EEG.
        keep: Channels to take as EEG, though their names are no scalp sites.
        variable: The signal's variable in MAT or NPZ files, or its stream in XDF files.
        match: Only the files whose names fit, such as `*closed*`.
        id_pattern: Where the id stands in each name, such as `*_{subject}` or `{subject}/*`.
        sheet: The sheets of a workbook to read; by default all that have ids.
        covariates: Columns to store, though they could identify people.
        visit: The visit whose rows label all the files, if the table has a row for each visit.
    """
    choice = Labelling(
        subject, label, file, positive, negative, score, low, high, encoding, sheet, covariates,
        id_pattern, visit,
    )  # fmt: skip
    hints = Hints(sfreq, unit, channels, keep, variable=variable)
    root = _unwrapped(root)
    table_path = find_table(root, labels)
    found = take_inventory(root, [table_path] if table_path else [])
    paths, facts = choose_files(root, found.recordings, match)
    twins = second_exports(paths)
    paths = [path for path in paths if path not in twins]
    unread = [
        bench.Exclusion("recording", path.relative_to(root).as_posix(), reason)
        for path, reason in (found.unread | twins).items()
        if not match or matches(path.relative_to(root), match)
    ]
    if not paths:
        if unread:
            shown = listed((f"{each.name} ({each.reason})" for each in unread), 4)
            raise bench.BenchError(f"{root} holds no recording that bench can read: {shown}.")
        return bench.Cohort([])
    if found.sidecars:
        names = listed(path.relative_to(root).as_posix() for path in found.sidecars)
        facts.append(f"By their names, these files are no recordings: {names}.")
    table = read_participants(table_path, choice) if table_path else None
    unchosen = _unchosen(root, found.recordings, paths, table, id_pattern) if table else []
    parts = _label(root, paths, table, choice, hints, unchosen)
    sources = [source for part in parts for source in part.sources]
    present = {source.subject for source in sources}
    exclusions = [e for part in parts for e in part.exclusions if e.name not in present]
    notes = [
        *(table.notes if table else ()),
        *(note for part in parts for note in part.notes),
        *pooling_notes(sources, "Choose one with match=PATTERN, such as match=*closed*."),
    ]
    facts += [*(table.facts if table else ()), *(fact for part in parts for fact in part.facts)]
    return bench.Cohort(sources, [*exclusions, *unread], notes, facts=facts)


def _unchosen(
    root: Path, every: list[Path], chosen: list[Path], table: Participants, pattern: str | None
) -> list[Participant]:
    """Return the rows of the files that were left out, perhaps because their names are unclear."""
    others = sorted(set(every) - set(chosen))
    with suppress(bench.BenchError):
        return list(match_rows(root, others, table, pattern).values()) if others else []
    rows: list[Participant] = []
    for path in others:
        with suppress(bench.BenchError):
            rows += match_rows(root, [path], table, pattern).values()
    return rows


def _label(
    root: Path,
    paths: list[Path],
    table: Participants | None,
    choice: Labelling,
    hints: Hints,
    unchosen: Sequence[Participant],
) -> list[bench.Cohort]:
    """Return the files that go by their names, and those that name their people in a column."""
    embedded, pattern = find_embedded(root, paths, choice), choice.id_pattern
    if table or pattern:
        embedded = _not_known_by_name(root, embedded, table, pattern)
    parts = []
    if embedded:
        outside = {}
        if class_depth([path.relative_to(root) for path in paths], choice) is not None:
            depth, classes = _folder_labels(root, paths, choice, "")
            folders = {path: path.relative_to(root).parts[depth] for path in classes}
            outside = {path: (classes[path], folders[path]) for path in embedded if path in classes}
        parts.append(embedded_cohort(root, embedded, outside, table, choice, hints))
    rest = [path for path in paths if path not in embedded]
    if table:
        parts.append(_from_table(root, rest, table, choice, hints, unchosen))
    elif rest:
        if any(
            (
                choice.subject,
                choice.label,
                choice.file,
                choice.score,
                choice.covariates,
                choice.visit,
            )
        ):
            raise bench.BenchError(f"{root} has no participants table. Name one with labels=FILE.")
        parts.append(_from_folders(root, rest, choice, hints, pattern))
    return parts


def _not_known_by_name(
    root: Path, embedded: Mapping[Path, Table], table: Participants | None, pattern: str | None
) -> dict[Path, Table]:
    """Leave a file of one person to its name, if a pattern or the table reads that name."""
    ids = {
        path: {bench.subject_key(r.cells[t.headers[0]]) for r in t.rows}
        for path, t in embedded.items()
    }
    single = [path for path in embedded if len(ids[path]) == 1]
    if pattern or not table:
        return {path: inner for path, inner in embedded.items() if path not in single}
    rows, people = match_rows(root, single, table), table.by_person()
    for path, row in rows.items():
        if not row.file and row.key not in ids[path] and ids[path] <= people.keys():
            raise bench.BenchError(
                f"{embedded[path].name} is {row.subject}'s by its name, but its column "
                f"'{embedded[path].headers[0]}' names someone else. {ASK_FOR_PATTERN}"
            )
    return {path: inner for path, inner in embedded.items() if path not in rows}


def _from_table(
    root: Path,
    paths: list[Path],
    table: Participants,
    choice: Labelling,
    hints: Hints,
    unchosen: Sequence[Participant],
) -> bench.Cohort:
    rows = at_visits(root, match_rows(root, paths, table, choice.id_pattern), table)
    notes = []
    if table.labelled:
        _check_against_names(root, rows, choice)
    elif paths:
        rows = _labelled_by_folder(root, paths, rows, table, choice)
        notes = _check_against_scores(table.name, list(rows.values()), choice)
    if paths and not rows:
        example = (
            f", such as '{table.rows[0].file or table.rows[0].subject}'," if table.rows else ""
        )
        raise bench.BenchError(
            f"no row of {table.name}{example} matches a recording, such as {paths[0].name}. "
            f"{ASK_FOR_PATTERN}"
        )
    sources, exclusions = join_table(
        root, paths, table, rows, lambda _: hints,
        lambda path, row: spelling_in(without_dates(str(path.relative_to(root))), row.subject),
        unchosen,
    )  # fmt: skip
    return bench.Cohort(sources, exclusions, notes)


def _unwrapped(root: Path) -> Path:
    """Step into the one folder that unpacking an archive leaves, if the table is there."""
    inside = [path for path in root.iterdir() if not path.name.startswith((".", "__MACOSX"))]
    if len(inside) == 1 and inside[0].is_dir() and find_table(inside[0], None):
        return inside[0]
    return root


def _folder_labels(
    root: Path, paths: Sequence[Path], choice: Labelling, otherwise: str
) -> tuple[int, dict[Path, int]]:
    """Return the depth of the class folders, and the label of each file in one of them."""
    names = {path: path.relative_to(root) for path in paths}
    if (depth := class_depth(list(names.values()), choice)) is None:
        tops = {name.parts[0] for name in names.values() if len(name.parts) > 1}
        if len(tops) != 2 and not (tops and choice.positive):
            raise bench.BenchError(otherwise)
        depth = 0
    folders = {path: n.parts[depth] for path, n in names.items() if len(n.parts) > depth + 1}
    classes = classes_of(folders.values(), choice, str(root))
    keys = {path: bench.label_key(name) for path, name in folders.items()}
    return depth, {path: classes[key] for path, key in keys.items() if key in classes}


def _from_folders(
    root: Path, paths: list[Path], choice: Labelling, hints: Hints, pattern: str | None
) -> bench.Cohort:
    otherwise = f"nothing in {root} says who is depressed. {_LAYOUTS}"
    depth, labels = _folder_labels(root, paths, choice, otherwise)
    subjects, notes = name_people([path.relative_to(root) for path in labels], depth, pattern)
    folders = {path: path.relative_to(root).parts[depth] for path in labels}
    for path, label in labels.items():
        said = _classes_in_name(path)
        is_chosen = choice.positive or choice.negative
        if not is_chosen and said == {1 - label} and not _is_everyones(labels, said):
            raise bench.BenchError(
                f"labels conflict for {path.relative_to(root).as_posix()}: its name and its folder "
                "disagree. Move or rename it, or trust the folders with positive=FOLDER."
            )
    sources = [
        recording_source(root, path, subject, label, hints, {}, f"the folder {folders[path]}")
        for (path, label), subject in zip(labels.items(), subjects, strict=True)
    ]
    reason = "no label: in neither class's folder"
    exclusions = [
        bench.Exclusion("recording", path.relative_to(root).as_posix(), reason)
        for path in paths
        if path not in labels
    ]
    rule = describe_classes({folders[path]: label for path, label in labels.items()})
    return bench.Cohort(sources, exclusions, notes, facts=[f"Labels come from folders: {rule}."])


def _labelled_by_folder(
    root: Path,
    paths: Sequence[Path],
    rows: Mapping[Path, Participant],
    table: Participants,
    choice: Labelling,
) -> dict[Path, Participant]:
    otherwise = (
        f"{table.name} has no column 'label'. Name the column of groups with label=COLUMN, or "
        "one of scores with score=COLUMN."
    )
    depth, labels = _folder_labels(root, paths, choice, otherwise)
    reason = "no label: in neither class's folder"
    return {
        path: dataclasses.replace(
            row,
            label=labels.get(path),
            reason=reason,
            label_origin=f"the folder {'/'.join(path.relative_to(root).parts[depth : depth + 1])}",
        )
        for path, row in rows.items()
    }


def _classes_in_name(path: Path) -> set[int | None]:
    """Many call every person a patient or a case, and a condition `control`."""
    words = [w for w in words_of(stem(path)) if not w.startswith(("pat", "case", "c"))]
    return set() if {"non", "not", "no"} & set(words) else set(map(clinical_class, words)) - {None}


def _check_against_names(root: Path, rows: Mapping[Path, Participant], choice: Labelling) -> None:
    has_cutoffs = choice.low is not None or choice.high is not None
    if choice.label or choice.score or choice.positive or choice.negative or has_cutoffs:
        return  # the user chose another division than the folders'
    for path, row in rows.items():
        name = path.relative_to(root)
        by_folder = {
            bench.usual_label(part) for part in name.parent.parts if not part.isdigit()
        } - {None}
        said = by_folder or _classes_in_name(path)
        if row.label is not None and said == {1 - row.label} and not _is_everyones(rows, said):
            raise bench.BenchError(
                f"labels conflict for {name.as_posix()}: its {'folder' if by_folder else 'name'} "
                f"and {row.place} disagree. Correct one, or name the column to trust with "
                "label=COLUMN."
            )


def _check_against_scores(name: str, rows: Sequence[Participant], choice: Labelling) -> list[str]:
    """Set the labels that folders gave against the symptom scores in the table."""
    cells = [Cells({header: str(value) for header, value in r.attributes.items()}) for r in rows]
    scores = Table(name, tuple(cells[0]) if cells else (), tuple(Row(0, own) for own in cells))
    rule = describe_classes({row.label_origin: row.label for row in rows})
    folders = Evidence("folders", rule, [(row.label, row.reason) for row in rows])
    return check_direction(scores, [row.key for row in rows], folders, choice)


def _is_everyones(paths: Collection[Path], said: set[int | None]) -> bool:
    """A word in every name, as in `MDD_study_S01`, names the study and not the class."""
    return len(paths) > 1 and all(_classes_in_name(path) == said for path in paths)


@bench.hookimpl
def register_datasets(register: bench.Register) -> None:
    register("folder", folder, title="own recordings", obtain=_LAYOUTS, unlabelled=unlabelled)
