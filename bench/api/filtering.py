"""Choosing the stored results that a comparison shows."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from bench.analysis import matches
from bench.errors import BenchError, abridge
from bench.results import MARKS, Result, StoredResults
from bench.store import ResultRecord, load_study

_MAX_VALUES_LISTED = 12


class ResultFilter:
    """Opens the results that pass some filters, and can say why none did.

    Args:
        stored: Where the results are.
        filters: For some fields of `Experiment`, the plugins of which a result must have one.
        subject_wise: Whether to keep only scores on unseen people.
    """

    def __init__(
        self, stored: StoredResults, filters: Mapping[str, str | Sequence[str]], subject_wise: bool
    ) -> None:
        self._stored = stored
        self._filters = filters
        self._subject_wise = subject_wise
        self._seen: dict[str, dict[str, Any]] = {}  # by id, the fields that were tested

    def open(
        self, results: Result | str | Iterable[Result | str] | None, study: str | None
    ) -> list[Result]:
        """Return those that pass, of the results and the study's. With neither, of all stored."""
        if not study:
            return self._stored.open(results, self._passes)
        named = [] if results is None else self._stored.open(results, self._passes)
        study_ids = load_study(self._stored.workdir, study).result_ids
        return self._stored.open([*named, *study_ids], self._passes)

    def no_results_error(self, were_listed: bool) -> BenchError:
        """Return the error for when `open` gave nothing. `were_listed`: it was given a list."""
        if self._seen:
            return BenchError(
                f"none of the {len(self._seen)} results passes the filters.{self._values_seen()}"
            )
        if were_listed:
            return BenchError("the list of results to compare is empty")
        folder = self._stored.workdir.path
        return BenchError(f"there are no results in {folder}. Use `bench run` first, or --workdir.")

    def _passes(self, record: ResultRecord) -> bool:
        self._seen[record.id] = {field: record.experiment[field] for field in self._filters}
        leaks = any(MARKS[mark].leaks for mark in record.marks)
        return matches(record, self._filters) and not (self._subject_wise and leaks)

    def _values_seen(self) -> str:
        """Say what each filter that was given could have matched."""
        text = ""
        for field, wanted in self._filters.items():
            if wanted:
                specs = {spec for fields in self._seen.values() for spec in fields[field]}
                text += f" They have --{field} {abridge(sorted(specs), _MAX_VALUES_LISTED)}."
        return text
