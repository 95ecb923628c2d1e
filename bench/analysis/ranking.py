"""Choosing and ordering results, and telling which can be compared."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

from bench.errors import BenchError, suggest
from bench.metrics import METRICS
from bench.plugin import Spec, normal_name, parse_spec
from bench.results import LEVELS, TRANSDUCTIVE, Result
from bench.store import ResultRecord

_SHORT = {
    "accuracy": "acc.", "balanced_accuracy": "bal. acc.", "sensitivity": "sens.",
    "specificity": "spec.", "precision": "prec.", "npv": "NPV", "f1": "F1", "auc": "AUC",
    "brier": "Brier",
}  # fmt: skip


@dataclass(frozen=True)
class Metric:
    """A metric at one level, written `subject.auc` or `epoch.accuracy`."""

    level: str
    name: str

    @classmethod
    def parse(cls, text: str) -> Self:
        """Read a metric; with no level it is per person."""
        word = (
            text.strip().lower().replace("-", "_").replace(".", "_").replace("person_", "subject_")
        )
        level = next((level for level in LEVELS if word.startswith(f"{level}_")), "subject")
        if (name := word.removeprefix(f"{level}_")) not in METRICS:
            known = [f"{level}.{name}" for level in LEVELS for name in METRICS]
            raise BenchError(f"there is no metric '{text}'. {suggest(text, known)}")
        return cls(level, name)

    @property
    def header(self) -> str:
        return f"{'Person' if self.level == 'subject' else 'Epoch'} {_SHORT[self.name]}"

    def value(self, result: Result) -> float | None:
        value: float | None = getattr(result, self.level)[self.name]
        return value

    def merit(self, value: float | None) -> float | None:
        """Return a value so that higher is better. The Brier score is an error."""
        return -value if value is not None and self.name == "brier" else value


HEADLINE = Metric("subject", "balanced_accuracy")


def protocol_key(result: Result) -> Hashable:
    """Equal for the same protocol with the same parameters, however it was spelt."""
    protocol = next(plugin for plugin in result.record.plugins if plugin.kind == "protocol")
    return protocol.name, frozenset(protocol.parameters.items())


def comparable_key(result: Result) -> Hashable:
    """Equal for results on the same recordings, under the same protocol, with the same leaks."""
    recordings = frozenset(
        (each["fingerprint"], each["label"], each["dataset"] == result.dataset)
        for each in result.record.recordings
    )
    leaks = frozenset(mark for mark in result.marks if mark != TRANSDUCTIVE.name)
    return recordings, protocol_key(result), leaks


def comparable_groups(results: Iterable[Result]) -> list[list[Result]]:
    """Group results that can be compared, those on unseen people first."""
    groups = defaultdict(list)
    for result in results:
        groups[comparable_key(result)].append(result)
    return sorted(groups.values(), key=lambda group: not group[0].subject_wise)


def best_ids(results: Sequence[Result], values: Sequence[float | None]) -> set[str]:
    """Return the results that lead a group of two or more comparable ones; a tie leads too."""
    rated = {r.id: round(v, 12) for r, v in zip(results, values, strict=True) if v is not None}
    leaders = set()
    for group in comparable_groups(result for result in results if result.id in rated):
        own = {result.id: rated[result.id] for result in group}
        if len(own) > 1:
            leaders |= {name for name, value in own.items() if value == max(own.values())}
    return leaders


def best_first(results: Iterable[Result], metric: Metric) -> list[Result]:
    """Sort by a metric, with undefined values last."""
    return sorted(results, key=lambda r: 2 if (v := metric.merit(metric.value(r))) is None else -v)


def best_first_in_groups(
    results: Iterable[Result], metric: Metric, top: int | None = None
) -> list[Result]:
    """Rank within each comparable group, keeping its first `top`."""
    return [r for group in comparable_groups(results) for r in best_first(group, metric)[:top]]


def matches(record: ResultRecord, filters: Mapping[str, Any]) -> bool:
    """Whether a result uses, for each experiment field given, one of its specs."""
    return all(
        any(_uses(record, field, parse_spec(spec)) for spec in _listed(specs))
        for field, specs in filters.items()
        if specs
    )


def _listed(specs: Any) -> Any:
    return specs.split(",") if isinstance(specs, str) else specs


def _meaning(value: str) -> str:
    """Return one spelling for `128` and `128.0`, and for `Fine` and `fine`."""
    try:
        return repr(float(value))
    except ValueError:
        return value.lower()


def _uses(record: ResultRecord, field: str, wanted: Spec) -> bool:
    """Whether a result uses the plugin, with at least the wanted parameters, typed or default."""
    specs = map(parse_spec, [record.dataset] if field == "dataset" else record.experiment[field])
    resolved = [p.parameters for p in record.plugins if p.name == wanted.name]
    settings = {(normal_name(k), _meaning(v)) for each in resolved for k, v in each.items()}
    return any(
        all(
            (normal_name(k), _meaning(v)) in settings or spec.get(k) == v
            for k, v in wanted.parameters
        )
        for spec in specs
        if spec.name == wanted.name
    )
