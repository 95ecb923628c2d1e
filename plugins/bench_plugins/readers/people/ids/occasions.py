"""The parts of a file's name that say when or how it was recorded, and not whose it is."""

import re
import unicodedata
from collections.abc import Container, Sequence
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
SHORT_COUNTERS = {"t", "v", "r", "d", "w"}
_UNITS = re.compile(r"k?hz|min|secs?|ch|channels|months?|weeks?|days?")
_ID_LEADS = re.compile(r"s|p|sub|subj|subject|pt|id|participant|patient|vp")
_MONTH = (
    r"(?:jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?"
    r"|sep(?:t|tember)?|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?)"
)
_YEAR, _DAY, _DD = r"(?:19|20)\d\d", r"(?:[12]\d|3[01]|0?[1-9])", r"(?:[12]\d|3[01]|0[1-9])"
_MM = r"(?:1[0-2]|0[1-9])"
_DATES = [
    re.compile(rf"(?<!\d)(?:{form})(?!\d)", re.IGNORECASE)
    for form in (
        rf"{_YEAR}([-_. ])(?:1[0-2]|0?[1-9])\1{_DAY}|{_YEAR}{_MM}{_DD}(?:\d{{4}}|\d{{6}})?",
        rf"(?<![a-z]){_DAY}([-_. ]){_DAY}\1{_YEAR}|(?:{_DD}{_MM}|{_MM}{_DD}){_YEAR}",
        rf"(?<![a-z])(?:{_DAY}[-_. ]?{_MONTH}|{_MONTH}[-_. ]?{_DAY}(?!\d),?)[-_. ]?{_YEAR}"
        rf"|{_YEAR}[-_. ]?{_MONTH}[-_. ]?{_DAY}",
    )
]
_SHORT_DATE = re.compile(r"(?<![^\W_])(?<![-.])\d\d([-.])[0-3]\d\1\d\d(?![-.]?\d)")
# Six digits may be a date or an id, so they are never blanked out.
SIX_DIGIT_DATE = re.compile(rf"(?<!\d)(?:{_DD}{_MM}\d\d|{_MM}{_DD}\d\d|\d\d{_MM}{_DD})(?!\d)")
_CLOCK = re.compile(r"(?<=\0)[T_ -]+[0-2]\d([-.:_h])[0-5]\d(?:\1|m)[0-5]\d(?!\d)")
_SHORT_CLOCK = re.compile(r"(?<=\0)[T_ -]+(?:[01]\d|2[0-3])[.:h]?[0-5]\d(?:[0-5]\d)?(?!\d)")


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


def normal(name: str) -> str:
    """Return a name in the form to which the places of its words refer."""
    return unicodedata.normalize("NFKC", name)


def without_dates(name: str, ids: Container[tuple[str, ...]] = ()) -> str:
    """Blank out dates and times, except those that are someone's id."""

    def blank(found: re.Match[str]) -> str:
        is_id = (found[0].strip("T_ -").lstrip("0"),) in ids
        return found[0] if is_id else "\0" * len(found[0])

    name = normal(name)
    spans = sorted(found.span() for pattern in _DATES for found in pattern.finditer(name))
    if any(a[1] > b[0] and a != b for a, b in pairwise(spans)):
        return name  # two readings share a year, so the numbers stay in doubt
    for pattern in (*_DATES, _SHORT_DATE, _CLOCK):
        name = pattern.sub(blank, name)
    # Four digits after a date are a time only if something else can be the id.
    shorter = _SHORT_CLOCK.sub(blank, name)
    others = telling_words(split_words(shorter))
    has_id = any(
        word.is_number and (word.end <= name.find("\0") or is_marked_id(others, position))
        for position, word in enumerate(others)
    )
    return shorter if has_id else name


def split_words(name: str) -> list[Word]:
    """Split into letters and digits, and `baselineS01` or `ECS01` before the `S`."""
    words = []
    for found in re.finditer(r"[0-9]+|[^\W0-9_]+", name):
        text, (start, end) = found[0].casefold(), found.span()
        is_glued = name[end : end + 1].isdigit() and text[-1] in "sp" and len(text) > 2
        is_camel = found[0][-2:-1].islower() and found[0][-1].isupper()
        if is_glued and not is_occasion(text) and (is_camel or is_occasion(text[:-1])):
            words.append(Word(text[:-1], start, end - 1))
            text, start = text[-1], end - 1
        words.append(Word(text, start, end))
    return words


def is_occasion(word: str) -> bool:
    """Whether a word in lower case names a visit, a condition or a kind of file."""
    return bool(_OCCASIONS.fullmatch(word))


def is_marked_id(words: Sequence[Word], position: int) -> bool:
    """Whether a number follows a word that marks people, as in `S01` or `subject_7`."""
    if not position or not words[position].is_number:
        return False
    lead = words[position - 1]
    return bool(_ID_LEADS.fullmatch(lead.text)) and words[position].start - lead.end <= 1


def telling_words(words: Sequence[Word], elsewhere: bool = False) -> list[Word]:
    """Leave out occasions and their numbers. `elsewhere` says that another part has an id."""
    dropped = set()
    for position, word in enumerate(words):
        following = words[position + 1] if position + 1 < len(words) else None
        if word.is_number and following and following.start == word.end:
            if _UNITS.fullmatch(following.text) and not is_marked_id(words, position):
                is_counter = (
                    position + 2 < len(words) and words[position + 2].start == following.end
                )
                dropped |= set() if is_counter else {position, position + 1}
        elif is_occasion(word.text):
            dropped.add(position)
            is_counted = following and following.is_number and following.start - word.end <= 1
            if following and is_counted and _COUNTERS.fullmatch(word.text):
                # `task_07` may be the task of person 7, but `task7` and `run_07` are counts.
                is_loose = word.text in ("task", "test", "fu", "followup")
                if not is_loose or following.start == word.end:
                    dropped.add(position + 1)
    left = [word for position, word in enumerate(words) if position not in dropped]
    short = {
        position
        for position, (word, after) in enumerate(pairwise(left))
        if word.text in SHORT_COUNTERS and after.start == word.end and len(after.text) == 1
    }
    short |= {position + 1 for position in short}
    rest = [word for position, word in enumerate(left) if position not in short]
    has_id = any(
        word.is_number and (len(word.text) > 1 or is_marked_id(rest, position))
        for position, word in enumerate(rest)
    )
    return rest if has_id or elsewhere else left
