"""Search spaces: declared as data, so that they can be shown, checked and laid on a grid."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

from bench.errors import BenchError


@dataclass(frozen=True)
class Range:
    """The numbers from `low` to `high`, both included; whole numbers if both ends are.

    Attributes:
        low: The least value.
        high: The greatest.
        log: Whether to search on a log scale.

    Example:
        >>> bench.Range(0.01, 100.0, log=True).grid(3)
        [0.01, 1.0, 100.0]
    """

    low: float
    high: float
    log: bool = False

    def __post_init__(self) -> None:
        if self.low > self.high or (self.log and self.low <= 0):
            raise BenchError(
                f"{self} is not a range: low must not pass high, nor a log scale reach 0"
            )

    def __str__(self) -> str:
        return f"{self.low:g} to {self.high:g}{' (log)' if self.log else ''}"

    def __contains__(self, value: object) -> bool:
        return isinstance(value, int | float) and self.low <= value <= self.high

    @property
    def whole(self) -> bool:
        return isinstance(self.low, int) and isinstance(self.high, int)

    def grid(self, points: int) -> list[float]:
        """Return evenly spaced values, on the range's own scale."""
        fractions = [i / (points - 1) for i in range(points)] if points > 1 else [0.5]
        if self.log:
            values = [self.low * (self.high / self.low) ** fraction for fraction in fractions]
        else:
            values = [self.low + (self.high - self.low) * fraction for fraction in fractions]
        if self.whole:
            return sorted({round(value) for value in values})
        return sorted({float(f"{value:.10g}") for value in values})  # without rounding error


Axis: TypeAlias = Range | Sequence[Any]
# A function takes an Optuna trial, the columns and the fixed parameters, and returns parameters.
Space: TypeAlias = Mapping[str, Axis] | Callable[..., Mapping[str, Any]]


def declared_axes(space: Space | None) -> Mapping[str, Axis]:
    """Return a space's axes by parameter. A space that is a function declares none."""
    return space if isinstance(space, Mapping) else {}


def draw(trial: Any, name: str, axis: Axis) -> Any:
    """Ask an Optuna trial for one value."""
    if not isinstance(axis, Range):
        return trial.suggest_categorical(name, list(axis))
    suggest = trial.suggest_int if axis.whole else trial.suggest_float
    return suggest(name, axis.low, axis.high, log=axis.log)
