"""What is known about a table's rows, apart from their values and labels."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Self

from bench.data.arrays import Array, Floats
from bench.errors import BenchError

_SYNONYMS = {"gender": "sex", "channel count": "channel_count", "channel-count": "channel_count"}


@dataclass(frozen=True, eq=False)
class Rows:
    """Facts about some rows, with no labels. Annotate an argument with this type to get them.

    Attributes:
        people: A whole number for each row's person. Test people are numbered anew, at random.
        covariates: A value for each row, by the covariate's name in lower case. Numbers are floats,
            with NaN where unknown. Categories are text, with `""` where unknown. Symptom scores
            are left out, because they give the label away.
        weights: How much each training row counts, or `None` if all count alike. Weights depend
            on labels, so test rows have none.

    Example:
        >>> rows = bench.Rows(np.array([0, 0, 1]), {"age": np.array([30.0, 30.0, 41.0])})
        >>> rows.take(np.array([2])).covariates["age"].tolist()
        [41.0]
    """

    people: Array
    covariates: Mapping[str, Array] = field(default_factory=dict)
    weights: Floats | None = None

    def __len__(self) -> int:
        return len(self.people)

    def take(self, indices: Array) -> Self:
        """Return a copy of some of the rows."""
        return type(self)(
            self.people[indices],
            {name: values[indices] for name, values in self.covariates.items()},
            None if self.weights is None else self.weights[indices],
        )


def covariate_name(text: str) -> str:
    """Return the one spelling of a covariate's name."""
    name = text.strip().lower()
    return _SYNONYMS.get(name, name)


def covariate_names(given: str | Iterable[str] | None) -> tuple[str, ...]:
    """Read names from a list, or from text with commas or `+` between them."""
    texts = [given] if isinstance(given, str) else given or ()
    return tuple(dict.fromkeys(covariate_name(word) for word in split_words(texts)))


def control_names(given: str | Iterable[str] | None) -> tuple[str, ...]:
    """Read the covariates of `--control`, where `none` stands for no covariate."""
    names = covariate_names(given)
    if "none" not in names:
        return names
    if len(names) > 1:
        raise BenchError("--control: give either `none` or the names of covariates")
    return ()


def split_words(texts: Iterable[object]) -> list[str]:
    """Return the words of some texts, in each of which commas or `+` may stand between words."""
    words = []
    for text in texts:
        words += str(text).replace(",", "+").split("+")
    return [word.strip() for word in words if word.strip()]
