"""Finding the ids of a table in files' names, among dates, visits and other numbers."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import bench
from bench_plugins.readers.formats.recordings import stem
from bench_plugins.readers.people.ids.dates import without_dates
from bench_plugins.readers.people.ids.name_words import (
    SHORT_COUNTERS,
    Word,
    has_subject_prefix,
    identifying_words,
    split_words,
)
from bench_plugins.readers.people.ids.patterns import id_by_pattern, unclear_name
from bench_plugins.readers.people.spelling import Key

_SUBJECT_WORDS = ("sub", "subj", "subject")


@dataclass(frozen=True)
class _Number:
    """A number in a path.

    Attributes:
        key: The table's id that begins with it, if any does.
        has_prefix: Whether it follows a word such as `S` or `subject`.
        n_digits: Its length, with any leading zeros.
        words_before: The words before it in its part of the path, without numbers and occasions.
    """

    key: Key | None
    has_prefix: bool
    n_digits: int
    words_before: Key


class _Candidates(NamedTuple):
    """The ids in a path that begin with a letter, and its numbers that count no occasion."""

    lettered: list[Key]
    numbers: list[_Number]


# The numbers in the names of files that have the same form, and so equally many.
_SameForm = Mapping[Path, Sequence[_Number]]


def find_ids(
    names: Sequence[Path], ids: Collection[Key], pattern: str | None = None
) -> dict[Path, Key]:
    """Return the id of each file that has one, or stop if a name can be read in two ways."""
    if pattern:
        return _find_by_pattern(names, ids, pattern)
    max_words = max(map(len, ids))
    parts = {name: _words_by_part(name, ids) for name in names}
    # Beside numbers of two digits, a `T1` is a visit, even in the name of person 6.
    has_long_ids = any(_has_long_number(words) for name in names for words in parts[name])

    by_letters: dict[Path, Key] = {}
    by_form: dict[tuple[bool, ...], dict[Path, list[_Number]]] = defaultdict(dict)
    for name in names:
        candidates = _find_candidates(parts[name], ids, max_words, has_long_ids)
        if not candidates.lettered and not candidates.numbers:
            candidates = _find_candidates(parts[name], ids, max_words, has_id_elsewhere=False)
        if candidates.lettered:
            by_letters[name] = _only_lettered_id(name, candidates)
        elif candidates.numbers:
            form = tuple(number.has_prefix for number in candidates.numbers)
            by_form[form][name] = candidates.numbers
    return by_letters | _find_by_number(by_form.values(), len(ids), len(names))


def _find_by_pattern(names: Sequence[Path], ids: Collection[Key], pattern: str) -> dict[Path, Key]:
    keys = {}
    for name in names:
        key = bench.subject_key(id_by_pattern(name, pattern))
        if key in ids:
            keys[name] = key
        elif key[-1:] in ids:  # a table of plain numbers finds `S07` too
            keys[name] = key[-1:]
    return keys


def _words_by_part(name: Path, ids: Collection[Key]) -> list[list[Word]]:
    """Return the words of each folder that names no class, and of the file."""
    folders = [
        folder
        for folder in name.parent.parts
        if folder.isdigit() or bench.usual_label(folder) is None
    ]
    return [split_words(without_dates(part, ids)) for part in (*folders, stem(name))]


def _has_long_number(all_words: Sequence[Word]) -> bool:
    words = identifying_words(all_words)
    for position, word in enumerate(words):
        is_count = position > 0 and words[position - 1].text in SHORT_COUNTERS
        if word.is_number and len(word.text) > 1 and not is_count:
            return True
    return False


def _find_candidates(
    parts: Sequence[Sequence[Word]], ids: Collection[Key], max_words: int, has_id_elsewhere: bool
) -> _Candidates:
    candidates = _Candidates([], [])
    for words in parts:
        identifying = identifying_words(words, has_id_elsewhere)
        position = 0
        while position < len(words):
            word = words[position]
            key = _longest_id(words[position : position + max_words], ids)
            n_used = 1
            if key and not word.is_number:
                candidates.lettered.append(key)
                n_used = len(key)
            elif word.is_number and word in identifying:
                has_prefix = has_subject_prefix(words, position)
                words_before = _words_before(word, identifying)
                candidates.numbers.append(_Number(key, has_prefix, len(word.text), words_before))
                n_used = len(key) if key else 1
            position += n_used
    return candidates


def _longest_id(words: Sequence[Word], ids: Collection[Key]) -> Key | None:
    """Return the longest id with which the words begin."""
    key = tuple(word.key for word in words)
    while key and key not in ids:
        key = key[:-1]
    return key or None


def _words_before(number: Word, words: Sequence[Word]) -> Key:
    before = words[: words.index(number)]
    return tuple(w.key for w in before if not w.is_number and w.text not in _SUBJECT_WORDS)


def _only_lettered_id(name: Path, candidates: _Candidates) -> Key:
    """Return a path's id. Only one with a number in it wins over an id that is a plain number."""
    possible = set(candidates.lettered)
    has_number = any(word.isdigit() for key in candidates.lettered for word in key)
    if not has_number:
        possible.update(number.key for number in candidates.numbers if number.key)
    if len(possible) > 1:
        raise _several_owners(name, possible)
    return candidates.lettered[0]


def _find_by_number(forms: Collection[_SameForm], n_people: int, n_files: int) -> dict[Path, Key]:
    keys = {}
    first_of_id: dict[Key, tuple[Key, Path]] = {}
    for files in forms:
        slot = _slot_of_ids(files, n_people, is_only_form=len(files) == n_files)
        for name, numbers in files.items():
            number = numbers[slot]
            if not number.key:
                continue
            keys[name] = number.key
            if not number.words_before:
                continue
            # `H1.edf` and `MDD1.edf` both hold the id 1, but are hardly one person's.
            words_before, first = first_of_id.setdefault(number.key, (number.words_before, name))
            if words_before != number.words_before:
                raise unclear_name(
                    f"both {first.name} and {name.name} could be {'-'.join(number.key)}'s"
                )
    return keys


def _slot_of_ids(files: _SameForm, n_people: int, is_only_form: bool) -> int:
    """Return which number is the id. A slot is the first number of every name, or the second..."""
    slots = list(zip(*files.values(), strict=True))
    prefixed = [position for position, slot in enumerate(slots) if slot[0].has_prefix]
    chosen = prefixed[0] if prefixed else 0
    if not _n_ids(slots[chosen]) and len(prefixed) != 1 and is_only_form:
        # Nobody has the first number, so it may be a year or a study's.
        with_most_ids = [
            position for position, slot in enumerate(slots) if 2 * _n_ids(slot) > n_people
        ]
        if len(with_most_ids) == 1:
            chosen = with_most_ids[0]

    has_only_prefix = prefixed == [chosen]
    for position, rival in enumerate(slots):
        if position != chosen and _could_be_ids(rival, slots[chosen], n_people, has_only_prefix):
            _check_same_ids(files, chosen, position)
    return chosen


def _n_ids(slot: Sequence[_Number]) -> int:
    """Return how many of the table's ids occur in a slot."""
    return len({number.key for number in slot} - {None})


def _could_be_ids(
    rival: Sequence[_Number], chosen: Sequence[_Number], n_people: int, has_only_prefix: bool
) -> bool:
    """Whether another slot could hold the ids as well as the chosen one."""
    n_rival_ids = _n_ids(rival)
    n_chosen_ids = _n_ids(chosen)
    if not n_rival_ids or not n_chosen_ids:
        return False
    is_constant = len({number.key for number in rival}) == 1
    if is_constant and n_chosen_ids > 1:
        return False
    max_extra_digits = max(
        other.n_digits - number.n_digits for other, number in zip(rival, chosen, strict=True)
    )
    if max_extra_digits > 0:
        return True
    looks_less_like_ids = max_extra_digits < 0 or has_only_prefix
    if looks_less_like_ids and n_chosen_ids >= n_rival_ids:
        return False
    is_outnumbered = n_chosen_ids == n_people and n_people > 2 * n_rival_ids
    return not is_outnumbered


def _check_same_ids(files: _SameForm, chosen: int, rival: int) -> None:
    for name, numbers in files.items():
        chosen_key = numbers[chosen].key
        rival_key = numbers[rival].key
        if rival_key and rival_key != chosen_key:
            raise _several_owners(name, [chosen_key or ("someone else",), rival_key])


def _several_owners(name: Path, keys: Collection[Key]) -> bench.BenchError:
    owners = " or ".join(sorted(f"{''.join(key)}'s" for key in keys))
    return unclear_name(f"{name.as_posix()} could be {owners}")
