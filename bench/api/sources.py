"""The results that a command works on: a stored one, or those of a new run."""

import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from bench.api.run import run
from bench.errors import BenchError
from bench.experiment import Experiment, as_experiment
from bench.results import Result, StoredResults

Origin = Result | Experiment | str | Path | None


def results_of(
    source: Origin,
    settings: Mapping[str, Any],
    running: Mapping[str, Any],
    check: Callable[[Experiment], None] = lambda experiment: None,
) -> list[tuple[Result, Experiment, bool]]:
    """Return each result, its experiment with today's folders, and whether it is fresh from a run.

    `running` holds the other keywords of `run`. `check` sees the experiment before any work.
    """
    if isinstance(source, str | Path) and _is_id(source):
        source = StoredResults.locate(running["workdir"]).load(str(source))
    if isinstance(source, Result):
        if changes := [name for name in settings if name != "data"]:
            raise BenchError(
                f"--{changes[0].replace('_', '-')} would change result {source.id}. Give either "
                "its id or an experiment's flags; only --data goes with an id."
            )
        if not source.is_external:
            check(source.experiment)
        return [(source, source.experiment.replace(**settings), False)]
    asked = as_experiment(source, settings)
    check(asked)
    return [(result, _with_folders(result, asked), True) for result in run(asked, **running)]


def _is_id(source: str | Path) -> bool:
    return bool(re.fullmatch(r"[0-9A-Za-z]+", str(source))) and not Path(source).is_file()


def _with_folders(result: Result, asked: Experiment) -> Experiment:
    """A reused result names its old folders."""
    names = {"", *(spec.name for spec in result.experiment.dataset)}
    return result.experiment.replace(data={n: path for n, path in asked.data.items() if n in names})
