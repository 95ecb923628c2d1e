"""The words of a file's name, and which of them say when or how it was recorded, not of whom.

An occasion is a visit, a condition or a kind of file. A counter is an occasion that takes a number.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

_COUNTERS = re.compile(
    r"run|session|sess?|visit|trial|part|block|day|week|wk|month|year|take|rep|repeat|split|seg"
    r"|segment|time|timepoint|tp|wave|phase|round|night|acq|cond|condition|task|fu|followup|test"
    r"|epoch|window|chunk"
)
_OCCASIONS = re.compile(
    rf"(?:epochs|{_COUNTERS.pattern}|e[co]|eyes?|open|closed?|resting|rest|state|pre|post|baseline|follow"
    r"|up|before|after|retest|morning|evening|copy|recordings?|raw|eeg|data|edf|csv|mat|epo"
    r"|clean|cleaned|filtered|export|openbci|brainflow)++"
)
# `task_07` may be the task of person 7, but `task7` and `run_07` are counts.
_COUNTERS_IF_TOUCHING = ("task", "test", "fu", "followup")
SHORT_COUNTERS = {"t", "v", "r", "d", "w"}
_UNITS = re.compile(r"k?hz|min|secs?|ch|channels|months?|weeks?|days?")
_SUBJECT_PREFIXES = re.compile(r"s|p|sub|subj|subject|pt|id|participant|patient|vp")


@dataclass(frozen=True)
class Word:
    """A run of letters or of digits, and its place in the name."""

    text: str
    start: int
    end: int

    @property
    def key(self) -> str:
        return self.text.lstrip("0") or "0"

    @property
    def is_number(self) -> bool:
        return self.text.isdigit()

    def touches(self, following: "Word") -> bool:
        """Whether nothing stands between this word and the following one."""
        return following.start == self.end

    def is_next_to(self, following: "Word") -> bool:
        """Whether at most one character stands between this word and the following one."""
        return following.start - self.end <= 1


def split_words(name: str) -> list[Word]:
    """Split into letters and digits, and `baselineS01` or `ECS01` before the `S`."""
    words = []
    for match in re.finditer(r"[0-9]+|[^\W0-9_]+", name):
        text = match[0].casefold()
        start, end = match.span()
        is_before_number = name[end : end + 1].isdigit()
        if is_before_number and _ends_in_prefix(match[0]):
            words.append(Word(text[:-1], start, end - 1))
            words.append(Word(text[-1], end - 1, end))
        else:
            words.append(Word(text, start, end))
    return words


def _ends_in_prefix(letters: str) -> bool:
    """Whether a last `S` or `P` belongs to the number after it, and not to the word before it."""
    text = letters.casefold()
    if len(text) <= 2 or text[-1] not in "sp" or _is_occasion(text):
        return False
    is_camel_case = letters[-2:-1].islower() and letters[-1].isupper()
    return is_camel_case or _is_occasion(text[:-1])


def _is_occasion(text: str) -> bool:
    return bool(_OCCASIONS.fullmatch(text))


def has_subject_prefix(words: Sequence[Word], position: int) -> bool:
    """Whether a word is a number after a prefix for people, as in `S01` or `subject_7`."""
    if position == 0 or not words[position].is_number:
        return False
    prefix = words[position - 1]
    return bool(_SUBJECT_PREFIXES.fullmatch(prefix.text)) and prefix.is_next_to(words[position])


def identifying_words(words: Sequence[Word], has_id_elsewhere: bool = False) -> list[Word]:
    """Leave out occasions, their numbers, and quantities such as `256Hz`.

    A short counter such as `T1` could be the id itself. It goes only if another id is left, or if
    another part of the path has one (`has_id_elsewhere`).
    """
    dropped: set[int] = set()
    for position, word in enumerate(words):
        if _starts_quantity(words, position):
            dropped.update((position, position + 1))
        elif _is_occasion(word.text):
            dropped.add(position)
            if _starts_count(words, position):
                dropped.add(position + 1)
    remaining = _without(words, dropped)

    without_short = _without_short_counters(remaining)
    has_id = any(
        word.is_number and (len(word.text) > 1 or has_subject_prefix(without_short, position))
        for position, word in enumerate(without_short)
    )
    return without_short if has_id or has_id_elsewhere else remaining


def _starts_quantity(words: Sequence[Word], position: int) -> bool:
    """Whether a number and its unit start here. In `07day2`, `day` is a counter and no unit."""
    if position + 1 == len(words):
        return False
    value, unit = words[position : position + 2]
    if not (value.is_number and value.touches(unit) and _UNITS.fullmatch(unit.text)):
        return False
    is_counter = position + 2 < len(words) and unit.touches(words[position + 2])
    return not is_counter and not has_subject_prefix(words, position)


def _starts_count(words: Sequence[Word], position: int) -> bool:
    """Whether a counter and its number start here, as in `run_2`."""
    if position + 1 == len(words):
        return False
    counter, count = words[position : position + 2]
    if not count.is_number or not _COUNTERS.fullmatch(counter.text):
        return False
    if counter.text in _COUNTERS_IF_TOUCHING:
        return counter.touches(count)
    return counter.is_next_to(count)


def _without_short_counters(words: Sequence[Word]) -> list[Word]:
    dropped: set[int] = set()
    for position, (word, following) in enumerate(pairwise(words)):
        if word.text in SHORT_COUNTERS and word.touches(following) and len(following.text) == 1:
            dropped.update((position, position + 1))
    return _without(words, dropped)


def _without(words: Sequence[Word], positions: set[int]) -> list[Word]:
    return [word for position, word in enumerate(words) if position not in positions]
