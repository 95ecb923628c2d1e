"""Filling the cache: each recording is read once, for all the pipelines that want it."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Self

from bench.data import Source
from bench.errors import RecordingError
from bench.execution import Cache, Executor, progress_bar
from bench.extraction.block_store import BlockStore
from bench.extraction.datasets import Listing
from bench.extraction.recording.measure import Extraction, extract
from bench.extraction.recording.pipeline import Block, BlockFacts, Pipeline, Survey
from bench.plugin import Step

NOTICEABLE_HUM = 0.04  # a share that moves a Hjorth parameter by 2%


@dataclass(frozen=True, eq=False)
class TableRequest:
    """The recordings and pipelines behind one feature table. With no pipelines, just a survey.

    With `remove_hum`, a block that hums is of no use, unless that frequency is already `notched`.
    Of ready tables, `measures` and `channels` choose the columns.
    """

    listings: tuple[Listing, ...]
    pipelines: tuple[Pipeline, ...]
    skip_bad: bool
    remove_hum: bool = False
    notched: tuple[float, ...] = ()
    measures: tuple[str, ...] = ()
    channels: tuple[str, ...] = ()

    def with_first_step(self, step: Step) -> Self:
        """Return the request with one more preprocessor, ahead of the others."""
        pipelines = tuple(pipeline.with_first_step(step) for pipeline in self.pipelines)
        return replace(self, pipelines=pipelines)

    @property
    def is_of_table(self) -> bool:
        """Whether its datasets are tables of features, with no signals to read."""
        return all(listing.features for listing in self.listings)


@dataclass(frozen=True, eq=False)
class Entry:
    """One recording of a request: its survey, or why it could not be used."""

    listing: Listing
    source: Source
    survey: Survey | None
    failure: str = ""

    @property
    def key(self) -> str:
        return self.listing.keys[self.source.name]

    @property
    def person(self) -> str:
        return self.listing.person(self.source)


@dataclass
class _Order:
    source: Source
    position: int
    pipelines: dict[str, Pipeline] = field(default_factory=dict)
    skip_bad: bool = True


class Extractor:
    """Gives surveys and blocks, from the cache where it can."""

    def __init__(self, cache: Cache, executor: Executor) -> None:
        self.store = BlockStore(cache)
        self.executor = executor
        self._surveys: dict[str, Survey | None] = {}
        self._hum: dict[tuple[str, str], set[float]] = {}
        self._failures: dict[str, dict[str, str]] = {}

    def ensure(self, requests: Collection[TableRequest]) -> bool:
        """Compute whatever the requests need and the cache lacks.

        Return `False` if it stopped early, because a request has met hum that it wants removed.
        """
        watched = [request for request in requests if request.remove_hum]
        humming = False
        orders: dict[str, _Order] = {}
        for request in requests:
            for listing in () if request.is_of_table else request.listings:
                for position, source in enumerate(listing.cohort.sources):
                    key = listing.keys[source.name]
                    if self._failure(key, request.pipelines):
                        continue
                    missing = {
                        r.key: r for r in request.pipelines if not self.store.has_block(key, r.key)
                    }
                    if missing or self._survey(key) is None:
                        order = orders.setdefault(key, _Order(source, position))
                        order.pipelines |= missing
                        order.skip_bad &= request.skip_bad
        # Each dataset's first recording goes first, so that a wrong setting shows at once.
        tasks = (
            (key, partial(extract, order.source, list(order.pipelines.values())))
            for key, order in sorted(orders.items(), key=lambda item: item[1].position)
            if not humming
        )
        doing = "Reading" if any(order.pipelines for order in orders.values()) else "Surveying"
        with progress_bar(f"{doing} {len(orders)} recordings", len(orders)) as advance:
            for key, extraction in self.executor.completed_soon(tasks, len(orders)):
                self._keep(key, extraction)
                if extraction.failures and not orders[key].skip_bad:
                    raise stop_for(next(iter(extraction.failures.values())))
                humming |= any(self._hum_in(key, request) for request in watched)
                advance(1)
        return not humming

    def unwanted_hum(self, request: TableRequest) -> set[float]:
        """Return the frequencies that a request wants removed, from the blocks that exist."""
        keys = (key for listing in request.listings for key in listing.keys.values())
        found = (self._hum_in(key, request) for key in keys if request.remove_hum)
        return set().union(*found)

    def _hum_in(self, key: str, request: TableRequest) -> set[float]:
        if not any(key in listing.keys.values() for listing in request.listings):
            return set()
        for pipeline in request.pipelines:  # they share one signal
            if (key, pipeline.key) not in self._hum and (
                facts := self.store.read_facts(key, pipeline.key)
            ):
                self._hum[key, pipeline.key] = _noticeable(facts)
        own = (self._hum.get((key, pipeline.key), set()) for pipeline in request.pipelines)
        survey = self._survey(key)
        return set(survey.strong_hum if survey else ()).union(*own) - set(request.notched)

    def entries(self, request: TableRequest) -> list[Entry]:
        """Return the recordings of a request that `ensure` has seen."""
        entries = []
        for listing in request.listings:
            for source in listing.cohort.sources:
                key = listing.keys[source.name]
                if (failure := self._failure(key, request.pipelines)) and not request.skip_bad:
                    raise stop_for(failure)
                entries.append(
                    Entry(listing, source, None if failure else self._survey(key), failure)
                )
        return entries

    def block(self, entry: Entry, pipeline: Pipeline) -> Block:
        """Return a block, computing it here if its cache entry is gone or damaged."""
        if block := self.store.read_block(entry.key, pipeline.key):
            return block
        extraction: Extraction = self.executor.here(partial(extract, entry.source, [pipeline]))
        self._keep(entry.key, extraction)
        if extraction.failures:
            raise stop_for(next(iter(extraction.failures.values())))
        return extraction.blocks[pipeline.key]

    def _survey(self, key: str) -> Survey | None:
        if key not in self._surveys:
            self._surveys[key] = self.store.read_survey(key)
        return self._surveys[key]

    def _failure(self, key: str, pipelines: Sequence[Pipeline]) -> str:
        failures = self._failures.get(key, {})
        return next((failures[k] for k in ("", *(r.key for r in pipelines)) if k in failures), "")

    def _keep(self, key: str, extraction: Extraction) -> None:
        self._failures.setdefault(key, {}).update(extraction.failures)
        if extraction.survey:
            self._surveys[key] = extraction.survey
            self.store.write_survey(key, extraction.survey)
        for pipeline_key, block in extraction.blocks.items():
            self.store.write_block(key, pipeline_key, block)
            self._hum[key, pipeline_key] = _noticeable(block.facts)


def _noticeable(facts: BlockFacts) -> set[float]:
    return {frequency for frequency, share in facts.hum if share >= NOTICEABLE_HUM}


def stop_for(failure: str) -> RecordingError:
    """Return the error that ends a run for one bad recording."""
    return RecordingError(
        f"{failure.rstrip('.')}. To go on without this recording, add --skip-bad."
    )
