"""The results that a command works on: a stored one, or those of a new run."""

import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from bench.api.run import run
from bench.errors import BenchError
from bench.experiment import Experiment, as_experiment
from bench.results import Result, StoredResults


class OpenedResult(NamedTuple):
    """A result, and what is needed to fit its method again."""

    result: Result
    experiment: Experiment  # it names the folders where the data is today
    is_fresh: bool  # whether the result comes straight from a run


def load_or_run(
    source: Result | Experiment | str | Path | None,
    settings: Mapping[str, Any],
    run_options: Mapping[str, Any],
    check: Callable[[Experiment], None] = lambda experiment: None,
) -> list[OpenedResult]:
    """Open the stored result that `source` names, or else run it as an experiment.

    Args:
        source: A result or its id; or what `run` takes.
        settings: Fields of `Experiment`.
        run_options: The other keywords of `run`.
        check: Sees the experiment before any work, and may refuse it.
    """
    if isinstance(source, str | Path) and _is_id(source):
        source = StoredResults.locate(run_options["workdir"]).load(str(source))
    if isinstance(source, Result):
        _check_only_data_is_set(source, settings)
        if not source.is_external:
            check(source.experiment)
        return [OpenedResult(source, source.experiment.replace(**settings), is_fresh=False)]
    experiment = as_experiment(source, settings)
    check(experiment)
    return [
        OpenedResult(result, _with_current_folders(result, experiment), is_fresh=True)
        for result in run(experiment, **run_options)
    ]


def _is_id(source: str | Path) -> bool:
    return bool(re.fullmatch(r"[0-9A-Za-z]+", str(source))) and not Path(source).is_file()


def _check_only_data_is_set(result: Result, settings: Mapping[str, Any]) -> None:
    for name in settings:
        if name != "data":
            raise BenchError(
                f"--{name.replace('_', '-')} would change result {result.id}. Give either "
                "its id or an experiment's flags; only --data goes with an id."
            )


def _with_current_folders(result: Result, asked: Experiment) -> Experiment:
    """Return a result's experiment with the folders asked for. A reused result names old ones."""
    names = {"", *(spec.name for spec in result.experiment.dataset)}
    folders = {name: path for name, path in asked.data.items() if name in names}
    return result.experiment.replace(data=folders)
