"""The rule that a person has one label."""

from collections.abc import Hashable, Iterable
from typing import Generic, TypeVar

ONE_LABEL = "A person has one label"
_Place = TypeVar("_Place")


class FirstLabels(Generic[_Place]):
    """Remembers each person's first label, and the place where it stands: a row or a file."""

    def __init__(self) -> None:
        self._first: dict[Hashable, tuple[int, _Place]] = {}

    def add(self, person: Hashable, label: int, place: _Place) -> _Place | None:
        """Take a label. If it conflicts with the person's first one, return the place of that."""
        first_label, first_place = self._first.setdefault(person, (label, place))
        return None if label == first_label else first_place


def could_be_one_person(labels: Iterable[int | None]) -> bool:
    """Whether one person could have all these labels. A missing one conflicts with none."""
    return len(set(labels) - {None}) <= 1
