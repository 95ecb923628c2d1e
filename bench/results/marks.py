"""Marks: what a reader must know before believing a result. They show in every output."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Mark:
    """A limit of a method. If it `leaks`, the score does not apply to unseen people."""

    name: str
    symbol: str
    meaning: str
    leaks: bool


MIXES_PEOPLE = Mark(
    "mixes-people",
    "†",
    "Mixes people: one person's epochs are on both sides of the split, so this score does not "
    "apply to new people.",
    leaks=True,
)
SELECTED_ON_ALL = Mark(
    "selected-on-all",
    "◊",
    "Features were selected on all data, the test people included.",
    leaks=True,
)
TUNED_ON_ALL = Mark(
    "tuned-on-all",
    "‖",
    "Parameters were tuned on all data, the test people included.",
    leaks=True,
)
TRANSDUCTIVE = Mark(
    "transductive",
    "‡",
    "Transductive: the method saw the test people's signals, though never their labels.",
    leaks=False,
)
SIMULATED = Mark("simulated", "§", "Simulated cohort: no measurement on real EEG.", leaks=False)
CAUTION_SYMBOL = "!"

MARKS = {
    mark.name: mark
    for mark in (MIXES_PEOPLE, SELECTED_ON_ALL, TUNED_ON_ALL, TRANSDUCTIVE, SIMULATED)
}


def mark_symbols(marks: Iterable[str]) -> str:
    """Return the footnote symbols of some marks, each once."""
    return "".join(dict.fromkeys(MARKS[mark].symbol for mark in marks))


def with_marks(name: str, marks: Sequence[str]) -> str:
    """Spell marks out after a name, where no footnote can explain a symbol."""
    return f"{name} [{', '.join(marks)}]" if marks else name
