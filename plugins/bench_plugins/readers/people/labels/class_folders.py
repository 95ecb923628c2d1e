"""A folder a class: labels from the folders' names, and people from the files'."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

import bench
from bench_plugins.readers.people.ids.naming import people_in
from bench_plugins.readers.people.ids.spelling import Key
from bench_plugins.readers.people.labels.classes import Labelling


def class_depth(names: Sequence[Path], choice: Labelling) -> int | None:
    """Return how many folders lie above those that are named for the classes."""
    asked = set(map(bench.label_key, (*choice.positive, *choice.negative)))
    for depth in range(max((len(name.parts) - 1 for name in names), default=0)):
        folders = {name.parts[depth] for name in names if len(name.parts) > depth + 1}
        known = {bench.usual_label(folder) for folder in folders} - {None}
        unnumbered = any(bench.usual_label(f) is not None and not f.isdigit() for f in folders)
        if asked & set(map(bench.label_key, folders)) or unnumbered or len(known) == 2:
            return depth
    return None


def name_people(
    names: Sequence[Path], depth: int, pattern: str | None = None
) -> tuple[list[str], list[str]]:
    """Return each file's person, and notes on what was inferred."""
    spelt: dict[tuple[str, Key], str] = {}
    folders: dict[str, str] = {}
    people = []
    below = names if pattern else [Path(*name.parts[depth + 1 :]) for name in names]
    groups = [bench.label_key(name.parts[depth]) for name in names]
    for name, subject in zip(names, people_in(below, groups, pattern), strict=True):
        folder = name.parts[depth]
        folder = folders.setdefault(
            bench.label_key(folder), folder
        )  # EC/MDD and EO/mdd are one group
        people.append(
            (
                folder,
                spelt.setdefault((bench.label_key(folder), bench.subject_key(subject)), subject),
            )
        )
    notes = []
    if restarts := len({key for _, key in spelt}) < len(spelt):
        notes.append("The same ids occur in several folders, and were taken as different people.")
    subjects = [f"{folder}/{subject}" if restarts else subject for folder, subject in people]
    if len(spelt) < len(names) and not pattern:
        shared = next(i for i, subject in enumerate(subjects) if subjects.count(subject) > 1)
        notes.append(
            f"By their names, the {len(names)} files are of {len(spelt)} people: "
            f"{names[shared].as_posix()} is {subjects[shared]}'s. If that is wrong, use "
            "id_pattern= or a participants table."
        )
    if not pattern and (alike := _alike(spelt)):
        notes.append(
            f"{alike} were taken as two people. If they are one, say so with id_pattern= or a "
            "participants table, or that person will be on both sides of a split."
        )
    return subjects, notes


def _alike(spelt: dict[tuple[str, Key], str]) -> str:
    """Name two people of one class who share the part of an id that more likely is the person.

    That is the part with more values: the letters in `anna1`, the number in `music07`.
    """
    parts: dict[tuple[str, bool], dict[Key, list[str]]] = defaultdict(lambda: defaultdict(list))
    for (folder, key), subject in spelt.items():
        for is_number in (True, False):
            if part := tuple(word for word in key if word.isdigit() == is_number):
                parts[folder, is_number][part].append(subject)
    for folder in dict.fromkeys(folder for folder, _ in spelt):
        numbers, letters = (list(parts[folder, is_number].values()) for is_number in (True, False))
        are_names = len(letters) > 1 and len(letters) >= max(map(len, letters))
        for subjects in (*(letters if are_names else ()), *numbers):
            if len(subjects) > 1:
                return " and ".join(subjects[:2])
    return ""
