"""Filling the cache: each recording is read once, for all the pipelines that need it."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import partial

from bench.data import Source
from bench.errors import RecordingError
from bench.execution import Cache, Executor, progress_bar
from bench.extraction.block_store import BlockStore
from bench.extraction.datasets import Listing
from bench.extraction.recording.measure import ALL_PIPELINES, Extraction, extract
from bench.extraction.recording.pipeline import Block, BlockInfo, Pipeline, Survey


@dataclass(frozen=True, eq=False)
class Demand:
    """What the cache must hold: for each listed source, its survey and each pipeline's block."""

    listings: Sequence[Listing] = ()
    pipelines: Sequence[Pipeline] = ()
    skip_bad: bool = False


@dataclass(frozen=True, eq=False)
class SurveyedSource:
    """A listed source with its survey, or else with the reason why it failed."""

    listing: Listing
    source: Source
    survey: Survey | None
    failure: str = ""

    @property
    def person(self) -> str:
        return self.listing.person(self.source)


@dataclass
class _PendingSource:
    """A source that must be read. `position` is its place in its dataset."""

    source: Source
    position: int
    pipelines: dict[str, Pipeline] = field(default_factory=dict)
    skip_bad: bool = True


class Extractor:
    """Gives surveys and blocks, from the cache where it can. A source is known by its key."""

    def __init__(self, cache: Cache, executor: Executor) -> None:
        self.store = BlockStore(cache)
        self.executor = executor
        self._surveys: dict[str, Survey | None] = {}
        self._infos: dict[tuple[str, str], BlockInfo | None] = {}
        self._failures: dict[str, dict[str, str]] = {}

    def fill(
        self, demands: Iterable[Demand], stop_after: Callable[[str], bool] = lambda key: False
    ) -> None:
        """Compute whatever is demanded and is not yet in the cache.

        `stop_after` gets the key of each source that is done. Once it returns true, no further
        source is begun; those that workers have begun are still finished and kept.
        """
        pending = self._pending_sources(demands)
        # Each dataset's first recording goes first, so that a wrong setting shows at once.
        keys = sorted(pending, key=lambda key: pending[key].position)
        is_stopped = False
        tasks = (
            (key, partial(extract, pending[key].source, list(pending[key].pipelines.values())))
            for key in keys
            if not is_stopped  # the executor draws tasks one by one, as it needs them
        )
        needs_blocks = any(source.pipelines for source in pending.values())
        doing = "Reading" if needs_blocks else "Surveying"
        with progress_bar(f"{doing} {len(keys)} recordings", len(keys)) as advance:
            for key, extraction in self.executor.completed_soon(tasks, len(keys)):
                self._keep(key, extraction)
                if not pending[key].skip_bad:
                    _check_no_failure(extraction)
                if stop_after(key):
                    is_stopped = True
                advance(1)

    def surveyed_sources(self, demand: Demand) -> list[SurveyedSource]:
        """Return the sources of a demand that has been filled."""
        surveyed = []
        for listing in demand.listings:
            for source in listing.cohort.sources:
                key = listing.keys[source.name]
                failure = self._failure(key, demand.pipelines)
                if failure and not demand.skip_bad:
                    raise bad_recording_error(failure)
                survey = None if failure else self.cached_survey(key)
                surveyed.append(SurveyedSource(listing, source, survey, failure))
        return surveyed

    def block(self, key: str, source: Source, pipeline: Pipeline) -> Block:
        """Return a block, computing it here if its cache entry is gone or damaged."""
        block = self.store.read_block(key, pipeline.key)
        if block is not None:
            return block
        extraction: Extraction = self.executor.here(partial(extract, source, [pipeline]))
        self._keep(key, extraction)
        _check_no_failure(extraction)
        return extraction.blocks[pipeline.key]

    def cached_survey(self, key: str) -> Survey | None:
        """Return a source's survey, or `None` if it has not been taken."""
        if key not in self._surveys:
            self._surveys[key] = self.store.read_survey(key)
        return self._surveys[key]

    def cached_info(self, key: str, pipeline: Pipeline) -> BlockInfo | None:
        """Return the info of a source's block, or `None` if the block has not been computed."""
        if self._infos.get((key, pipeline.key)) is None:
            self._infos[key, pipeline.key] = self.store.read_info(key, pipeline.key)
        return self._infos[key, pipeline.key]

    def _pending_sources(self, demands: Iterable[Demand]) -> dict[str, _PendingSource]:
        """Return the sources to read, by key, each with the pipelines that any demand lacks."""
        pending: dict[str, _PendingSource] = {}
        for demand in demands:
            for listing in demand.listings:
                for position, source in enumerate(listing.cohort.sources):
                    key = listing.keys[source.name]
                    if self._failure(key, demand.pipelines):
                        continue
                    missing = {
                        pipeline.key: pipeline
                        for pipeline in demand.pipelines
                        if not self.store.has_block(key, pipeline.key)
                    }
                    if missing or self.cached_survey(key) is None:
                        pending.setdefault(key, _PendingSource(source, position))
                        pending[key].pipelines |= missing
                        pending[key].skip_bad &= demand.skip_bad
        return pending

    def _failure(self, key: str, pipelines: Sequence[Pipeline]) -> str:
        """Return why a source failed for any of the pipelines; empty if it did not."""
        failures = self._failures.get(key, {})
        for pipeline_key in (ALL_PIPELINES, *(pipeline.key for pipeline in pipelines)):
            if pipeline_key in failures:
                return failures[pipeline_key]
        return ""

    def _keep(self, key: str, extraction: Extraction) -> None:
        self._failures.setdefault(key, {}).update(extraction.failures)
        if extraction.survey:
            self._surveys[key] = extraction.survey
            self.store.write_survey(key, extraction.survey)
        for pipeline_key, block in extraction.blocks.items():
            self.store.write_block(key, pipeline_key, block)
            self._infos[key, pipeline_key] = block.info


def _check_no_failure(extraction: Extraction) -> None:
    if extraction.failures:
        raise bad_recording_error(next(iter(extraction.failures.values())))


def bad_recording_error(failure: str) -> RecordingError:
    """Return the error that ends a run for one bad recording."""
    return RecordingError(
        f"{failure.rstrip('.')}. To go on without this recording, add --skip-bad."
    )
