"""Guessing the id in one path, with no table of ids to go by."""

import re
from collections.abc import Container, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

import bench
from bench_plugins.readers.formats.recordings import stem
from bench_plugins.readers.people.ids.dates import without_dates
from bench_plugins.readers.people.ids.name_words import (
    Word,
    has_subject_prefix,
    identifying_words,
    split_words,
)
from bench_plugins.readers.people.ids.patterns import unclear_name
from bench_plugins.readers.people.spelling import Key, normalise, words_of

_BIDS_SUBJECT = re.compile(r"(?<![^\W_])sub-[a-z0-9]+", re.IGNORECASE)
PLACES = re.compile(r"site|study|cent(er|re)|cohort|batch|group|exp|lab")


@dataclass(frozen=True)
class Reading:
    """The id in a path, or in one part of it.

    Attributes:
        subject: The id with the words before it, as the name spells them.
        core: The id's own letters and number; empty if it has no number.
        has_prefix: Whether a word such as `S` or `subject` shows that it is an id.
        rivals: The other numbers, which could be the id instead.
        folders: The folders above an id with a prefix that could be named for a person too.
    """

    subject: str
    core: tuple[Word, ...] = ()
    has_prefix: bool = False
    rivals: tuple[Word, ...] = ()
    folders: tuple[Key, ...] = ()

    @property
    def key(self) -> Key:
        return bench.subject_key(self.subject)

    @property
    def number(self) -> Word | None:
        return self.core[-1] if self.core else None


def without_occasions(text: str) -> str:
    """Return an id without its dates, visits and conditions, if anything else is left."""
    words = identifying_words(split_words(without_dates(text)))
    return _spell(normalise(text), words) if words else text


def read_path(name: Path, shared_folders: Container[str] = ()) -> Reading:
    """Return the first id with a prefix, or else the first part that could be an id.

    Args:
        name: The file's path, from below any folder of a class.
        shared_folders: Folders' names, in lower case, that are known to name no person.
    """
    in_file = _read_part(stem(name))
    file_has_number = bool(in_file and in_file.number)
    in_folders = [_read_part(folder, file_has_number) for folder in name.parent.parts]
    readings = [reading for reading in (*in_folders, in_file) if reading]

    if any(reading.has_prefix for reading in readings):
        chosen = _first_with_prefix(name, readings, shared_folders)
    else:
        if file_has_number:
            readings = [
                reading
                for reading in readings
                if reading is in_file or reading.subject.casefold() not in shared_folders
            ]
        chosen = readings[0] if readings else Reading(stem(name))
    return _with_rivals(chosen, readings)


def _first_with_prefix(
    name: Path, readings: Sequence[Reading], shared_folders: Container[str]
) -> Reading:
    prefixed = [reading for reading in readings if reading.has_prefix]
    if len({reading.number.key for reading in prefixed if reading.number}) > 1:
        raise unclear_name(
            f"{name.as_posix()} could be {prefixed[0].subject}'s or {prefixed[-1].subject}'s"
        )
    above = readings[: readings.index(prefixed[0])]
    folders = [folder.key for folder in above if folder.subject.casefold() not in shared_folders]
    return replace(prefixed[0], folders=tuple(folders))


def _with_rivals(chosen: Reading, readings: Sequence[Reading]) -> Reading:
    """Add the numbers of the path's other parts that differ from the chosen one."""
    chosen_number = chosen.number.key if chosen.number else None
    numbers = [reading.number for reading in readings if reading.number]
    rivals = [number for number in numbers if number.key != chosen_number]
    return replace(chosen, rivals=(*chosen.rivals, *rivals))


def _read_part(part: str, has_id_below: bool = False) -> Reading | None:
    """Return the id in the name of one file or folder, or `None` if it cannot hold one."""
    if bids := _BIDS_SUBJECT.search(part):
        numbers = [word for word in split_words(bids[0]) if word.is_number]
        return Reading(bids[0], core=tuple(numbers[-1:]), has_prefix=True)

    text = normalise(part)
    words = identifying_words(split_words(without_dates(part)), has_id_below)
    number_positions = [
        position
        for position, word in enumerate(words)
        if word.is_number and not _numbers_a_place(words, position)
    ]
    if number_positions:
        return _read_numbered(text, words, number_positions)
    if all(bench.usual_label(word.text) is not None for word in words):
        return None
    if has_id_below and PLACES.match(words[0].text):
        return None
    return Reading(_spell(text, words))


def _numbers_a_place(words: Sequence[Word], position: int) -> bool:
    return position > 0 and bool(PLACES.fullmatch(words[position - 1].text))


def _read_numbered(text: str, words: Sequence[Word], number_positions: Sequence[int]) -> Reading:
    """Take the first number that has a prefix for the id, or else the first of all."""
    prefixed = [position for position in number_positions if has_subject_prefix(words, position)]
    chosen = (prefixed or number_positions)[0]
    number = words[chosen]
    has_letters = chosen > 0 and (bool(prefixed) or words[chosen - 1].touches(number))
    core = (words[chosen - 1], number) if has_letters else (number,)
    words_before = [
        word for position, word in enumerate(words[:chosen]) if position not in number_positions
    ]
    rivals = [words[position] for position in number_positions if words[position].key != number.key]
    return Reading(
        _spell(text, [*words_before, number]),
        core=core,
        has_prefix=len(prefixed) == 1,
        rivals=tuple(rivals),
    )


def _spell(text: str, words: Sequence[Word]) -> str:
    """Return the words as the name spells them, without any date or number between them."""
    spelt = text[words[0].start : words[0].end]
    for previous, word in pairwise(words):
        between = text[previous.end : word.start]
        is_plain = not re.search(r"\d", between) and words_of(between) in ((), ("data",), ("eeg",))
        spelt += between if is_plain else "_"
        spelt += text[word.start : word.end]
    for opening, closing in ("()", "[]"):
        if spelt.count(opening) > spelt.count(closing):
            spelt += closing
    return spelt
