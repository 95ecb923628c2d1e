"""Whose a file is, where only its name and folders can say. No label is needed for that."""

import re
from collections import defaultdict
from collections.abc import Hashable, Sequence
from pathlib import Path
from typing import NamedTuple

import bench
from bench_plugins.readers.formats.recordings import stem
from bench_plugins.readers.people.ids.dates import SIX_DIGIT_DATE, without_dates
from bench_plugins.readers.people.ids.name_words import Word, identifying_words, split_words
from bench_plugins.readers.people.ids.path_reading import PLACES, Reading, read_path
from bench_plugins.readers.people.ids.patterns import id_by_pattern, unclear_name
from bench_plugins.readers.people.spelling import Key


class _File(NamedTuple):
    """A file's path, its class folder, and the id that was read from the path."""

    name: Path
    group: str
    reading: Reading


def person_in(name: Path) -> str:
    """Return the person in one path: `S01/a.edf` and `day1_S01_EC.edf` are S01's."""
    return read_path(name).subject


def people_in(
    names: Sequence[Path], groups: Sequence[str] | None = None, pattern: str | None = None
) -> list[str]:
    """Return each file's person, or stop if the names can be read in two ways.

    Args:
        names: The paths, from below any folder of a class.
        groups: Each file's class folder, since ids may restart in each.
        pattern: Where the id stands, if the user said so.
    """
    if pattern:
        return [id_by_pattern(name, pattern) for name in names]
    groups = groups or [""] * len(names)
    shared_folders = _shared_folders(names, groups)
    files = [
        _File(name, group, read_path(name, shared_folders))
        for name, group in zip(names, groups, strict=True)
    ]
    _check_rival_numbers(files)
    _check_near_misses(files)
    _check_folders_above(files)
    _check_ids_like_dates(files)
    return [file.reading.subject for file in files]


def _shared_folders(names: Sequence[Path], groups: Sequence[str]) -> set[str]:
    """Return the words that name a folder in both classes: conditions or places, not people."""
    groups_by_folder = defaultdict(set)
    for name, group in zip(names, groups, strict=True):
        for folder in name.parent.parts:
            groups_by_folder[folder.casefold()].add(group)
    return {
        folder
        for folder, its_groups in groups_by_folder.items()
        if len(its_groups) > 1 and not re.search(r"\d", folder)
    }


def _check_rival_numbers(files: Sequence[_File]) -> None:
    """Stop if a second number could be the id. It counts runs only if the first looks more so."""
    readings = [file.reading for file in files]
    n_people = len({reading.key for reading in readings})
    n_rival_values = len({rival.key for reading in readings for rival in reading.rivals})
    if n_rival_values < 2 and n_people > 2:  # the same number everywhere tells nobody apart
        return
    # An age or a record's number is the same in all the files of one id.
    rivals_follow_ids = len(set(map(_id_and_rivals, readings))) == n_people
    for file in files:
        for rival in file.reading.rivals:
            if n_people > 3 and _describes_id(rival, file.reading, rivals_follow_ids):
                continue
            if not _counts_runs(rival, file.reading, has_fewer_values=n_rival_values < n_people):
                raise unclear_name(
                    f"{file.name.as_posix()} has two parts that could be the person's id"
                )


def _id_and_rivals(reading: Reading) -> tuple[Key, Key]:
    return reading.key, tuple(rival.key for rival in reading.rivals)


def _n_digits(reading: Reading) -> int:
    return len(reading.number.text) if reading.number else 0


def _describes_id(rival: Word, reading: Reading, rivals_follow_ids: bool) -> bool:
    """Whether a number beside an id with a prefix is an age, a record's number or a time stamp."""
    is_time_stamp = len(rival.text) > 4 or bool(re.fullmatch(r"20[0-4]\d", rival.text))
    return reading.has_prefix and (rivals_follow_ids or (is_time_stamp and _n_digits(reading) > 1))


def _counts_runs(rival: Word, reading: Reading, has_fewer_values: bool) -> bool:
    """Whether a number is shorter than the id's, or else no longer and less like an id."""
    if len(rival.text) < _n_digits(reading):
        return True
    is_bare_number = len(reading.core) == 1 and not reading.has_prefix
    is_no_longer = len(rival.text) <= max(_n_digits(reading), 1)
    return not is_bare_number and is_no_longer and has_fewer_values


def _check_near_misses(files: Sequence[_File]) -> None:
    """Stop if two ids of one class share the part that could be the person.

    `music_S01` and `noise_S01` are one person, but `leeds_S01` and `york_S01` are two.
    """
    first_with_part: dict[tuple[str, Hashable], Reading] = {}
    for _, group, reading in files:
        if any(PLACES.fullmatch(word) for word in reading.key):
            continue
        for part in _personal_parts(reading):
            first = first_with_part.setdefault((group, part), reading)
            if first.key == reading.key:
                continue
            is_in_every_id = not reading.core and all(part in file.reading.key for file in files)
            if not is_in_every_id:
                raise unclear_name(
                    f"{first.subject} and {reading.subject} could be one person or two"
                )


def _personal_parts(reading: Reading) -> list[Hashable]:
    """Return the parts of an id that could name the person by themselves."""
    if reading.number is None:
        return [
            word
            for word in reading.key
            if len(word) > 1 and (word.isdigit() or bench.usual_label(word) is None)
        ]
    core = tuple(word.key for word in reading.core)
    return [core, (reading.number.key,)] if reading.has_prefix else [core]


def _check_folders_above(files: Sequence[_File]) -> None:
    """Stop if the folder above an id may be the person, as in `AM/s1` and `BK/s1`."""
    first_of_id: dict[tuple[str, Key], _File] = {}
    for file in files:
        first = first_of_id.setdefault((file.group, file.reading.key), file)
        folders = file.reading.folders
        if folders and first.reading.folders and folders != first.reading.folders:
            raise unclear_name(
                f"{first.name.as_posix()} and {file.name.as_posix()} could be one person or two"
            )


def _check_ids_like_dates(files: Sequence[_File]) -> None:
    """Stop if the letters may be the person and the number a date: `AM_020824`, `AM_180524`."""
    files_by_group = defaultdict(list)
    for file in files:
        if file.reading.number and SIX_DIGIT_DATE.fullmatch(file.reading.number.text):
            files_by_group[file.group].append(file)
    for dated_files in files_by_group.values():
        names_by_letters: dict[Key, dict[Key, str]] = defaultdict(dict)
        for name, _, reading in dated_files:
            names_by_letters[_letters_in(name)].setdefault(reading.key, name.as_posix())
        if len(names_by_letters) == 1:  # the same letters everywhere tell nobody apart
            continue
        for name_by_id in names_by_letters.values():
            if len(name_by_id) > 1:
                first, second, *_ = name_by_id.values()
                raise unclear_name(f"{first} and {second} could be two people, or one on two dates")


def _letters_in(name: Path) -> Key:
    text = SIX_DIGIT_DATE.sub(" ", (name.parent / stem(name)).as_posix())
    words = identifying_words(split_words(without_dates(text)))
    return tuple(word.key for word in words if not word.is_number)
