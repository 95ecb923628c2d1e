"""The one answer of a result: a verdict, and the figure to publish. No output judges by itself."""

from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

ConclusionVerdict: TypeAlias = Literal["supported", "confounded", "inconclusive", "leaky"]


@dataclass(frozen=True)
class Conclusion:
    """Whether a method tells the classes apart in new people, and what may be published.

    Attributes:
        verdict: `supported`, `confounded`, `inconclusive` or `leaky`.
        metric: The name of the figure, which is per person.
        value: The figure to publish, or `None` if there is none.
        ci: Its 95% interval.
        adjusted_for: The covariates that were held even.
        text: The reason for the verdict, in words that suit a paper.
        confound_alone: The same metric from those covariates, with no EEG.
        advice: What to do next, in the words of the command line.

    Example:
        >>> (result,) = bench.run(dataset="simulated", features="bandpower", clf="logreg")
        >>> result.conclusion.verdict
        'supported'
    """

    verdict: ConclusionVerdict
    metric: str
    value: float | None
    ci: tuple[float, float] | None
    adjusted_for: list[str]
    text: str
    confound_alone: float | None = None
    advice: str = ""

    def to_dict(self) -> dict[str, Any]:
        """Return what `--format json` prints."""
        return {**vars(self), "ci": list(self.ci) if self.ci else None}
