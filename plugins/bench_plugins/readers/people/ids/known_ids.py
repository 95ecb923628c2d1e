"""Finding the ids of a table in files' names, among dates, visits and other numbers."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path

import bench
from bench_plugins.readers.formats.recordings import stem
from bench_plugins.readers.people.ids.occasions import (
    SHORT_COUNTERS,
    Word,
    is_marked_id,
    split_words,
    telling_words,
    without_dates,
)
from bench_plugins.readers.people.ids.patterns import ASK_FOR_PATTERN, id_by_pattern
from bench_plugins.readers.people.ids.spelling import Key

_SUBJECT_WORDS = ("sub", "subj", "subject")


@dataclass(frozen=True)
class _Number:
    """A number in a path: the id that begins there if any does, and the words before it."""

    key: Key | None
    is_marked: bool
    width: int
    lead: Key


def find_ids(
    names: Sequence[Path], ids: Collection[Key], pattern: str | None = None
) -> dict[Path, Key]:
    """Return the id of each file that has one, or stop if a name can be read in two ways."""
    if pattern:
        keys = {name: bench.subject_key(id_by_pattern(name, pattern)) for name in names}
        # A table of plain numbers finds `S07` too.
        keys = {name: key if key in ids else key[-1:] for name, key in keys.items()}
        return {name: key for name, key in keys.items() if key in ids}
    longest = max(map(len, ids))
    found: dict[Path, Key] = {}
    alike: dict[tuple[bool, ...], dict[Path, list[_Number]]] = defaultdict(dict)
    parts = {name: _words_by_part(name, ids) for name in names}
    # Beside numbers of two digits, a `T1` is a visit, even in the name of person 6.
    has_long_ids = any(_has_long_number(words) for own in parts.values() for words in own)
    for name in names:
        lettered, numbers = _candidates(parts[name], ids, longest, has_long_ids)
        if not lettered and not numbers:
            lettered, numbers = _candidates(parts[name], ids, longest, False)
        is_word = lettered and not any(word.isdigit() for key in lettered for word in key)
        rivals = {*lettered, *(number.key for number in numbers if number.key and is_word)}
        if len(rivals) > 1:
            raise _unclear(name, rivals)
        if lettered:
            found[name] = lettered[0]
        elif numbers:
            alike[tuple(number.is_marked for number in numbers)][name] = numbers
    leads: dict[Key, tuple[Key, Path]] = {}
    for files in alike.values():
        slot = _slot_of_ids(files, len(ids), is_everyones=len(files) == len(names))
        for name, numbers in files.items():
            if not (key := numbers[slot].key):
                continue
            # `H1.edf` and `MDD1.edf` both hold the id 1, but are hardly one person's.
            if (lead := numbers[slot].lead) and leads.setdefault(key, (lead, name))[0] != lead:
                raise bench.BenchError(
                    f"both {leads[key][1].name} and {name.name} could be {'-'.join(key)}'s. "
                    f"{ASK_FOR_PATTERN}"
                )
            found[name] = key
    return found


def _words_by_part(name: Path, ids: Collection[Key]) -> list[list[Word]]:
    folders = [f for f in name.parent.parts if bench.usual_label(f) is None or f.isdigit()]
    return [split_words(without_dates(part, ids)) for part in (*folders, stem(name))]


def _has_long_number(words: Sequence[Word]) -> bool:
    telling = telling_words(words)
    return any(
        word.is_number
        and len(word.text) > 1
        and not (position and telling[position - 1].text in SHORT_COUNTERS)
        for position, word in enumerate(telling)
    )


def _candidates(
    parts: Sequence[Sequence[Word]], ids: Collection[Key], longest: int, has_id: bool
) -> tuple[list[Key], list[_Number]]:
    """Return the ids with letters that a path holds, and its numbers that count no occasion."""
    lettered: list[Key] = []
    numbers: list[_Number] = []
    for words in parts:
        telling = telling_words(words, has_id)
        passed = 0
        for position, word in enumerate(words):
            if position < passed:
                continue
            key = _longest(words[position : position + longest], ids)
            if key and not word.is_number:
                lettered.append(key)
            elif word.is_number and word in telling:
                place = telling.index(word)
                lead = [w.key for w in telling[:place] if w.text not in _SUBJECT_WORDS]
                own = tuple(each for each in lead if not each.isdigit())
                numbers.append(_Number(key, is_marked_id(words, position), len(word.text), own))
            else:
                continue
            passed = position + len(key or ())
    return lettered, numbers


def _longest(words: Sequence[Word], ids: Collection[Key]) -> Key | None:
    keys = tuple(word.key for word in words)
    return next((keys[:n] for n in range(len(keys), 0, -1) if keys[:n] in ids), None)


def _slot_of_ids(files: dict[Path, list[_Number]], people: int, is_everyones: bool) -> int:
    """Return which number is the id, in names that all have the same form."""
    slots = list(zip(*files.values(), strict=True))
    reach = [len({number.key for number in slot} - {None}) for slot in slots]
    marked = [i for i, slot in enumerate(slots) if slot[0].is_marked]
    usual = (marked or [0])[0]
    if not reach[usual] and len(marked) != 1 and is_everyones:
        # Nobody has the first number, so it may be a year or a study's.
        others = [i for i, count in enumerate(reach) if 2 * count > people]
        usual = others[0] if len(others) == 1 else usual
    for rival, slot in enumerate(slots):
        if rival == usual or not reach[rival] or not reach[usual]:
            continue
        pairs = list(zip(slots[usual], slot, strict=True))
        is_narrower = all(other.width < own.width for own, other in pairs)
        is_no_wider = all(other.width <= own.width for own, other in pairs)
        is_favoured = is_narrower or (marked == [usual] and is_no_wider)
        is_constant = len({number.key for number in slot}) == 1 and reach[usual] > 1
        is_outnumbered = is_no_wider and reach[usual] == people > 2 * reach[rival]
        if (is_favoured and reach[usual] >= reach[rival]) or is_constant or is_outnumbered:
            continue
        for name, (own, other) in zip(files, pairs, strict=True):
            if other.key and other.key != own.key:
                raise _unclear(name, [own.key or ("someone else",), other.key])
    return usual


def _unclear(name: Path, keys: Collection[Key]) -> bench.BenchError:
    owners = " or ".join(sorted(f"{''.join(key)}'s" for key in keys))
    return bench.BenchError(f"{name.as_posix()} could be {owners}. {ASK_FOR_PATTERN}")
