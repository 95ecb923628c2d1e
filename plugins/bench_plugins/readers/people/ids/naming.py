"""Whose a file is, where only its name and folders can say. No label is needed for that."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

import bench
from bench_plugins.readers.formats.recordings import stem
from bench_plugins.readers.people.ids.occasions import (
    SIX_DIGIT_DATE,
    Word,
    is_marked_id,
    normal,
    split_words,
    telling_words,
    without_dates,
)
from bench_plugins.readers.people.ids.patterns import ASK_FOR_PATTERN, id_by_pattern
from bench_plugins.readers.people.ids.spelling import Key, words_of

_BIDS_SUBJECT = re.compile(r"(?<![^\W_])sub-[a-z0-9]+", re.IGNORECASE)
_PLACES = re.compile(r"site|study|cent(er|re)|cohort|batch|group|exp|lab")


@dataclass(frozen=True)
class _Reading:
    """The id in one part of a path.

    Attributes:
        subject: The id with the words before it, as the name spells them.
        core: The id's own letters and number; empty if it has no number.
        is_marked: Whether a word such as `S` or `subject` marks it.
        rivals: The other numbers, which could be the id instead.
        folders: The folders above a marked id that could be named for a person too.
    """

    subject: str
    core: tuple[Word, ...] = ()
    is_marked: bool = False
    rivals: tuple[Word, ...] = ()
    folders: tuple[Key, ...] = ()


def person_in(name: Path) -> str:
    """Return the person in one path: `S01/a.edf` and `day1_S01_EC.edf` are S01's."""
    return _read_path(name, set()).subject


def without_occasions(text: str) -> str:
    """Return an id less its dates, visits and conditions, if anything else is left."""
    words = telling_words(split_words(without_dates(text)))
    return _spell(normal(text), words) if words else text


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
    holders = defaultdict(set)
    for name, group in zip(names, groups, strict=True):
        for folder in name.parent.parts:
            holders[folder.casefold()].add(group)
    # A word that names a folder in both classes is a condition or a place, not a person.
    common = {f for f, own in holders.items() if len(own) > 1 and not re.search(r"\d", f)}
    readings = [_read_path(name, common) for name in names]
    _check_rivals(names, readings)
    _check_near_misses(readings, groups)
    _check_other_owners(names, readings, groups)
    return [reading.subject for reading in readings]


def _read_path(name: Path, common: set[str]) -> _Reading:
    own = _read_part(stem(name))
    folders = [_read_part(f, bool(own and own.core)) for f in name.parent.parts]
    found = [reading for reading in (*folders, own) if reading]
    if marked := [reading for reading in found if reading.is_marked]:
        if len({reading.core[-1].key for reading in marked if reading.core}) > 1:
            raise _unclear(
                f"{name.as_posix()} could be {marked[0].subject}'s or {marked[-1].subject}'s"
            )
        above = [r for r in found[: found.index(marked[0])] if r.subject.casefold() not in common]
        first = replace(marked[0], folders=tuple(bench.subject_key(r.subject) for r in above))
    else:
        if own and own.core:
            found = [r for r in found if r.subject.casefold() not in common or r is own]
        first = found[0] if found else _Reading(stem(name))
    own_number = [word.key for word in first.core[-1:]]
    rivals = [r.core[-1] for r in found if r.core and [r.core[-1].key] != own_number]
    return replace(first, rivals=(*first.rivals, *rivals))


def _read_part(part: str, has_id_below: bool = False) -> _Reading | None:
    if bids := _BIDS_SUBJECT.search(part):
        digits = [word for word in split_words(bids[0]) if word.is_number]
        return _Reading(bids[0], tuple(digits[-1:]), is_marked=True)
    text = normal(part)
    words = telling_words(split_words(without_dates(part)), has_id_below)
    numbers = [
        position
        for position, word in enumerate(words)
        if word.is_number and not (position and _PLACES.fullmatch(words[position - 1].text))
    ]
    if not numbers:
        if all(bench.usual_label(word.text) is not None for word in words):
            return None
        if has_id_below and _PLACES.match(words[0].text):
            return None
        return _Reading(_spell(text, words))
    marked = [position for position in numbers if is_marked_id(words, position)]
    chosen = (marked or numbers)[0]
    number = words[chosen]
    has_letters = chosen and (marked or words[chosen - 1].end == number.start)
    core = words[chosen - 1 : chosen + 1] if has_letters else [number]
    lead = [w for i, w in enumerate(words[: chosen + 1]) if i not in numbers or i == chosen]
    rivals = tuple(words[i] for i in numbers if i != chosen and words[i].key != number.key)
    return _Reading(_spell(text, lead), tuple(core), len(marked) == 1, rivals)


def _spell(text: str, words: Sequence[Word]) -> str:
    """Return the words as the name spells them, less any date or number between them."""
    spelt = text[words[0].start : words[0].end]
    for before, word in pairwise(words):
        between = text[before.end : word.start]
        is_plain = not re.search(r"\d", between) and words_of(between) in ((), ("data",), ("eeg",))
        spelt += (between if is_plain else "_") + text[word.start : word.end]
    for opening, closing in ("()", "[]"):
        if spelt.count(opening) > spelt.count(closing):
            spelt += closing
    return spelt


def _check_rivals(names: Sequence[Path], readings: Sequence[_Reading]) -> None:
    """A second number counts runs only if the first looks more like an id."""
    people = {bench.subject_key(reading.subject) for reading in readings}
    counts = {rival.key for reading in readings for rival in reading.rivals}
    if len(counts) < 2 and len(people) > 2:  # the same number everywhere tells nobody apart
        return
    # Beside marked ids, an age or a record's number never gives one id to two sets of files.
    is_redundant = len(
        {(bench.subject_key(r.subject), *(w.key for w in r.rivals)) for r in readings}
    ) == len(people)
    for name, reading in zip(names, readings, strict=True):
        width = len(reading.core[-1].text) if reading.core else 0
        for rival in reading.rivals:
            is_stamp = len(rival.text) > 4 or bool(re.fullmatch(r"20[0-4]\d", rival.text))
            if reading.is_marked and len(people) > 3 and (is_redundant or (is_stamp and width > 1)):
                continue
            is_shorter = len(rival.text) < width
            is_lettered = reading.is_marked or not reading.core or len(reading.core) > 1
            is_no_longer = len(rival.text) <= max(width, 1)
            is_count = is_lettered and is_no_longer and len(counts) < len(people)
            if not is_shorter and not is_count:
                raise _unclear(f"{name.as_posix()} has two parts that could be the person's id")


def _check_near_misses(readings: Sequence[_Reading], groups: Sequence[str]) -> None:
    """`music_S01` and `noise_S01` are one person, but `leeds_S01` and `york_S01` are two."""
    seen: dict[tuple[str, object], tuple[Key, str]] = {}
    for reading, group in zip(readings, groups, strict=True):
        key = bench.subject_key(reading.subject)
        plain = [word for word in key if bench.usual_label(word) is None or word.isdigit()]
        if any(_PLACES.fullmatch(word) for word in key):
            continue
        signs: list[object] = [tuple(word.key for word in reading.core)]
        if not reading.core:
            signs = [word for word in plain if len(word) > 1]
        elif reading.is_marked:
            signs.append((reading.core[-1].key,))
        for sign in signs:
            first_key, first = seen.setdefault((group, sign), (key, reading.subject))
            is_everyones = not reading.core and all(
                sign in bench.subject_key(r.subject) for r in readings
            )
            if first_key != key and not is_everyones:
                raise _unclear(f"{first} and {reading.subject} could be one person or two")


def _check_other_owners(
    names: Sequence[Path], readings: Sequence[_Reading], groups: Sequence[str]
) -> None:
    """The letters may be the person: in `AM/s1` and `BK/s1`, or in `AM_020824` and `AM_180524`."""
    seen: dict[tuple[str, Key], tuple[_Reading, Path]] = {}
    dated: dict[str, dict[Key, dict[Key, Path]]] = defaultdict(lambda: defaultdict(dict))
    for name, reading, group in zip(names, readings, groups, strict=True):
        key = bench.subject_key(reading.subject)
        first, other = seen.setdefault((group, key), (reading, name))
        if first.folders and reading.folders and first.folders != reading.folders:
            raise _unclear(f"{other.as_posix()} and {name.as_posix()} could be one person or two")
        if reading.core and SIX_DIGIT_DATE.fullmatch(reading.core[-1].text):
            rest = SIX_DIGIT_DATE.sub(" ", (name.parent / stem(name)).as_posix())
            words = telling_words(split_words(without_dates(rest)))
            dated[group][tuple(w.key for w in words if not w.is_number)].setdefault(key, name)
    for by_letters in dated.values():
        for files in by_letters.values():
            if len(by_letters) > 1 and len(files) > 1:
                pair = " and ".join(name.as_posix() for name in list(files.values())[:2])
                raise _unclear(f"{pair} could be two people, or one on two dates")


def _unclear(cause: str) -> bench.BenchError:
    return bench.BenchError(f"{cause}. {ASK_FOR_PATTERN}")
