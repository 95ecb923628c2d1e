"""A saved model in Python: opening it, and scoring people with it."""

import dataclasses
import logging
import os
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import pandas as pd

from bench.api.changes import report_changes
from bench.api.keywords import for_programs
from bench.errors import BenchError, abridge
from bench.execution import run_task
from bench.experiment import Experiment
from bench.extraction import as_cohort, unlabelled_cohort, unlabelled_table
from bench.models import (
    Bundle,
    Prediction,
    Scoring,
    behaviour_change,
    external_result,
    read_bundle,
    score_cohort,
    write_bundle,
)
from bench.reporting import (
    card_table,
    prediction_table,
    render,
    render_frame_csv,
    render_json,
    run_tables,
)
from bench.results import Result
from bench.runner import Runner, make_plan
from bench.store import NO_DIAGNOSIS, ModelCard, ShownAsTables
from bench.tracking import log_results, try_tracking

log = logging.getLogger("bench")


@dataclass(frozen=True, eq=False, repr=False)
class Predictions(ShownAsTables):
    """A score for each person. They are no diagnosis.

    Attributes:
        people: A `Prediction` for each person. The value itself can be indexed and iterated too.
        card: The card of the model that scored them.
        exclusions: What was left out, as text.
        notes: What was changed on the way, such as the rate.
        result: For a labelled dataset, the external validation as it was stored.

    Example:
        >>> model = bench.train(dataset="simulated", features="bandpower", clf="lda")
        >>> found = model.predict(dataset="simulated:seed=1:subjects=4")
        >>> found.to_frame().columns[:3].tolist()
        ['subject', 'score', 'depressed']
    """

    people: Sequence[Prediction]
    card: ModelCard
    exclusions: Sequence[str]
    notes: Sequence[str]
    result: Result | None = None

    def __iter__(self) -> Iterator[Prediction]:
        return iter(self.people)

    def __getitem__(self, index: int) -> Prediction:
        return self.people[index]

    def __len__(self) -> int:
        return len(self.people)

    def __repr__(self) -> str:
        return self.render()

    def to_frame(self) -> pd.DataFrame:
        """Return a row for each person, with their own cautions and the model's."""
        return pd.DataFrame(
            vars(each)
            | {"cautions": " ".join(f"{c.name}: {c.text}" for c in each.cautions)}
            | {"model_cautions": " ".join(f"{c.name}: {c.text}" for c in self.card.cautions)}
            | {"notice": NO_DIAGNOSIS}
            for each in self.people
        )

    def to_dict(self) -> dict[str, Any]:
        """Return what `bench predict --format json` prints."""
        people = [dataclasses.asdict(each) for each in self.people]
        return {
            "notice": NO_DIAGNOSIS,
            "predictions": [own | {"cautions": list(own["cautions"])} for own in people],
            "results": [self.result.to_dict()] if self.result else [],
            "exclusions": list(self.exclusions),
            "notes": list(self.notes),
            "model": self.card.to_dict(),
        }

    def render(self, format: str = "table") -> str:
        """Return the scores as `bench predict` prints them."""
        if format == "json":
            return render_json(self.to_dict())
        if format == "csv":
            return render_frame_csv(self.to_frame())
        table = prediction_table(self.people, self.card, with_model=not self.result)
        return render([table, *(run_tables([self.result]) if self.result else ())], format)


class Model(ShownAsTables):
    """The whole way from a recording to a score. `bench.train` and `bench.load_model` give one.

    Example:
        >>> model = bench.train(dataset="simulated", features="bandpower", clf="lda")
        >>> model.save("model.bench").name
        'model.bench'
    """

    def __init__(self, bundle: Bundle) -> None:
        self._bundle = bundle

    def __repr__(self) -> str:
        return self.render()

    @property
    def card(self) -> ModelCard:
        """The cohort, the cross-validated score, its cautions, and what the model holds."""
        return self._bundle.card

    def render(self, format: str = "table") -> str:
        """Return the card as `bench train` prints it."""
        if format == "json":
            return render_json({"model": self.card.to_dict()})
        return render([card_table(self.card)], format)

    @for_programs
    def save(self, path: str | Path) -> Path:
        """Write the model to one file, and return its path."""
        path = check_destination(path)
        if names := write_bundle(self._bundle, path):
            log.warning(
                "The model holds %s, which no installed plugin defines. Whoever opens it must "
                "trust these by name.", abridge(names),
            )  # fmt: skip
        own = [p.name for p in self.card.plugins if p.kind in ("preprocessor", "feature")]
        if local := [p.name for p in self.card.plugins if p.name in own and _is_local(p.origin)]:
            log.warning(
                "The file holds no code, so whoever uses it needs the plugin %s too.",
                abridge(local),
            )
        return path

    @for_programs
    def predict(
        self,
        recordings: Any = None,
        /,
        *,
        dataset: Any = None,
        data: Any = None,
        skip_bad: bool = False,
        jobs: int | None = None,
        workdir: str | Path | None = None,
        track: bool = True,
        **reading: Any,
    ) -> Predictions:
        """Score recordings that have no labels, or test the model on a labelled dataset.

        Args:
            recordings: A file, a folder or one of MNE's `Raw` or `Epochs`, or a list of them. For
                a model of a ready table, a file or a DataFrame.
            dataset: In place of recordings, a labelled dataset as in `run`. The test is stored as
                a result, and the training people are left out of it.
            data: That dataset's folder.
            skip_bad: Go on without the recordings that cannot be scored.
            jobs: How many processes; all cores by default.
            workdir: Where the test of a dataset is stored. Recordings need none.
            track: Whether to log the test of a dataset to MLflow.
            reading: Parameters of the dataset `folder`, such as `sfreq`, `unit`, `match` and
                `id_pattern`. Without `id_pattern`, each recording is a person of its own.

        Returns:
            A score for each person, with cautions where they are unlike the training people.
        """
        items = list(recordings) if isinstance(recordings, list | tuple) else [recordings]
        items = [item for item in items if item is not None]
        if bool(items) == (dataset is not None) or (items and data):
            raise BenchError("give either recordings to score, or a labelled --dataset to test on")
        if self._change:
            raise BenchError(f"model {self.card.id} cannot be used: {self._change}")
        if items:
            table = None if self.card.input else unlabelled_table(items, **reading)
            cohort = as_cohort(table) if table else unlabelled_cohort(items, **reading)
            with tempfile.TemporaryDirectory() as folder, Runner(folder, jobs) as runner:
                scoring = score_cohort(self._bundle, cohort, table, runner.executor, skip_bad)
            return self._predictions(scoring, None)
        if reading:
            raise BenchError(f"{min(reading)}= belongs in the dataset: folder:{min(reading)}=VALUE")
        plan = make_plan(Experiment(dataset=dataset, data=data), needs=("dataset",))
        if len(plan.datasets) > 1:
            raise BenchError("--dataset: test on one dataset at a time")
        with Runner(workdir, jobs) as runner:
            (listing,) = runner.listings(plan)
            cohort, table = listing.cohort, listing.features
            scoring = score_cohort(self._bundle, cohort, table, runner.executor, skip_bad)
        result, scoring = external_result(self.card, listing, scoring)
        if stored := runner.stored.reuse(result.id):
            result = stored
        else:
            runner.stored.save(result)
        if track:
            write = partial(log_results, workdir=runner.workdir, results=[result])
            try_tracking(runner.workdir, write)
        return self._predictions(scoring, result)

    @cached_property
    def _change(self) -> str:
        return str(run_task(partial(behaviour_change, self._bundle))[0])

    def _predictions(self, scoring: Scoring, result: Result | None) -> Predictions:
        report_changes(scoring.exclusions, scoring.notes)
        exclusions = list(map(str, scoring.exclusions))
        return Predictions(scoring.predictions, self.card, exclusions, scoring.notes, result)


def _is_local(origin: str) -> bool:
    return origin.endswith((".py", "process"))


def check_destination(path: str | Path) -> Path:
    """Refuse a place at which a model would take the place of something else."""
    path = Path(path).expanduser()
    if path.is_dir():
        raise BenchError(f"--out {path} is a folder; name a file, such as model.bench")
    if path.is_file() and path.stat().st_size:
        with path.open("rb") as file:
            if b"card.json" not in file.read(64):
                raise BenchError(f"--out {path} exists and is not a model. Choose another name.")
    return path


@for_programs
def load_model(path: str | os.PathLike[str], trust: str | Sequence[str] = ()) -> Model:
    """Open a model that `train` saved. No code in the file is run.

    Args:
        path: The model's file.
        trust: The full names of classes to build although no installed plugin defines them.

    Returns:
        The model, whose `card` says what it is.

    Example:
        >>> _ = bench.train(dataset="simulated", features="bandpower", clf="lda", out="lda.bench")
        >>> bench.load_model("lda.bench").card.people
        {'healthy': 20, 'depressed': 20}
    """
    texts = [trust] if isinstance(trust, str) else trust
    names = [name.strip() for text in texts for name in text.split(",")]
    return Model(read_bundle(Path(path).expanduser(), names))
