"""A request for one feature table. Its kind decides how the table is made."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import Self

from bench.data import FeatureTable
from bench.execution import Scratch
from bench.extraction.cached_blocks import Demand, Extractor
from bench.extraction.datasets import Listing
from bench.extraction.recording.pipeline import Pipeline
from bench.plugin import Step


@dataclass(frozen=True, eq=False)
class TableRequest(ABC):
    """What the two kinds of request share: `SignalRequest` and `ReadyTableRequest`.

    Attributes:
        listings: The datasets. There are several only if they are pooled.
        pipelines: One for each feature; they share their preprocessors. A ready table has none.
        skip_bad: Whether to go on without the recordings that fail.
        remove_hum: Whether a notch may be added against mains hum.
        notched: The frequencies of the notch that has been added to the pipelines, if any.
    """

    listings: tuple[Listing, ...]
    pipelines: tuple[Pipeline, ...] = ()
    skip_bad: bool = False
    remove_hum: bool = False
    notched: tuple[float, ...] = ()

    @property
    def preprocessors(self) -> tuple[Step, ...]:
        """The preprocessors of every pipeline, with any notch that has been added."""
        return self.pipelines[0].preprocessors if self.pipelines else ()

    def with_first_step(self, step: Step) -> Self:
        """Return the request with one more preprocessor, ahead of the others."""
        pipelines = tuple(pipeline.with_first_step(step) for pipeline in self.pipelines)
        return replace(self, pipelines=pipelines)

    @abstractmethod
    def demand(self) -> Demand:
        """Return what the cache must hold before `digest` or `assemble` is called."""

    @abstractmethod
    def digest(self, extractor: Extractor) -> str:
        """Return a digest of the data, the labels and all else that a result says about them."""

    @abstractmethod
    def assemble(self, extractor: Extractor, scratch: Scratch) -> FeatureTable:
        """Return the table."""
