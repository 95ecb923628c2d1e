"""Stopping when a file's name or folder says one class, and its label the other."""

from collections.abc import Collection, Mapping
from pathlib import Path

import bench
from bench_plugins.readers.formats.recordings import stem
from bench_plugins.readers.people.labels.classes import Labelling, clinical_classes
from bench_plugins.readers.people.participant_rows import Participant
from bench_plugins.readers.people.spelling import words_of

# Many call every person a patient or a case, and a condition `control`.
_VAGUE_BEGINNINGS = ("pat", "case", "c")
_NEGATIONS = {"non", "not", "no"}


def check_names_against_folders(root: Path, labels: Mapping[Path, int], choice: Labelling) -> None:
    """Stop if a file's name contradicts its class folder, unless the user named the folders."""
    if choice.names_groups:
        return
    for path, label in labels.items():
        if _contradicts(_classes_in_name(path), label, labels):
            raise bench.BenchError(
                f"labels conflict for {path.relative_to(root).as_posix()}: its name and its folder "
                "disagree. Move or rename it, or trust the folders with positive=FOLDER."
            )


def check_paths_against_table(
    root: Path, rows: Mapping[Path, Participant], choice: Labelling
) -> None:
    """Stop if a file's folder, or else its name, contradicts its row."""
    if choice.label_column or choice.names_groups or choice.has_cutoffs:
        return  # the user chose another division than the folders'
    for path, row in rows.items():
        name = path.relative_to(root)
        by_folder = _classes_in_folders(name)
        classes = by_folder or _classes_in_name(path)
        if row.label is not None and _contradicts(classes, row.label, rows):
            raise bench.BenchError(
                f"labels conflict for {name.as_posix()}: its {'folder' if by_folder else 'name'} "
                f"and {row.place} disagree. Correct one, or name the column to trust with "
                "label=COLUMN."
            )


def _classes_in_folders(name: Path) -> set[int]:
    labels = [bench.usual_label(folder) for folder in name.parent.parts if not folder.isdigit()]
    return {label for label in labels if label is not None}


def _classes_in_name(path: Path) -> set[int]:
    words = [word for word in words_of(stem(path)) if not word.startswith(_VAGUE_BEGINNINGS)]
    if _NEGATIONS.intersection(words):
        return set()
    return clinical_classes(words)


def _contradicts(classes: set[int], label: int, all_paths: Collection[Path]) -> bool:
    """Whether a path names only another class than its label."""
    if not classes or label in classes:
        return False
    # A word in every name, as in `MDD_study_S01`, names the study and not the class.
    is_in_every_name = all(_classes_in_name(path) == classes for path in all_paths)
    return len(all_paths) == 1 or not is_in_every_name
