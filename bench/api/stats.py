"""Group differences in features, from Python."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, Literal

import pandas as pd

from bench.analysis import adjusted_differences, group_differences, table_differences
from bench.api.changes import report_changes
from bench.api.inputs.people import person_key
from bench.api.keywords import for_programs
from bench.data import covariate_names
from bench.errors import BenchError
from bench.experiment import Experiment, as_experiment
from bench.files import checked_features, read_feature_file
from bench.plugin import Role
from bench.runner import Runner, table_marks

_YAML = (".yaml", ".yml")


@for_programs
def stats(
    source: pd.DataFrame | Experiment | str | Path | None = None,
    /,
    *,
    level: Literal["subject", "epoch"] = "subject",
    control: str | Sequence[str] | None = (),
    workdir: str | Path | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    **settings: Any,
) -> pd.DataFrame:
    """Return how each feature differs between the groups, smallest p first.

    Args:
        source: A feature table, as a frame or a file, or an experiment as in `run`.
        level: Test people's means, or single epochs, which overstates the evidence.
        control: Covariates to adjust for, in a linear model of people's means.
        workdir: Where the cache is.
        jobs: How many processes; all cores by default.
        scheduler: The address of a Dask scheduler.
        settings: Fields of `Experiment`.

    Returns:
        A row for each feature, with Hedges' g, p and q.

    Example:
        >>> len(bench.stats(dataset="simulated", features="bandpower", channels="O1"))
        5
    """
    if level not in ("subject", "epoch"):
        raise BenchError(f"--level {level}: choose `subject` or `epoch`")
    is_file = isinstance(source, str | Path) and Path(source).suffix.lower() not in _YAML
    by = covariate_names(control)
    if by and level == "epoch":
        raise BenchError("--control compares people, so it does not go with --level epoch")
    frame = None
    if is_file or isinstance(source, pd.DataFrame):
        if settings and not by:
            flag = next(iter(settings)).replace("_", "-")
            raise BenchError(f"--{flag} does not apply to a finished feature table")
        frame = None if by else _plain_table(source)  # only `table` tells covariates from features
        settings |= (
            {"dataset": Role.TABLE_READER.spec(), "data": source}
            if is_file
            else {"dataset": source}
        )
        source = None
    marks, cautions = [], []
    if frame is not None:
        features = frame.drop(columns=["subject", "label"])
        people = pd.factorize(frame["subject"])[0]
        differences = group_differences(
            features.to_numpy(), list(features), frame["label"].to_numpy(), people, level
        )
    else:
        experiment = as_experiment(source, settings)
        with Runner(workdir, jobs, scheduler) as runner:
            table = runner.table(experiment)
            report_changes(table.exclusions, table.notes)
            differences = adjusted_differences(table, by) if by else table_differences(table, level)
        marks, cautions = table_marks(experiment), [caution.text for caution in table.cautions]
    if by:
        differences = differences.assign(control="+".join(by))
        if unknown := differences.pop("n_unknown").iloc[0]:
            cautions.append(
                f"{unknown} of {table.rows['person'].nunique()} people lack a value for "
                f"{' or '.join(by)}, and were left out."
            )
            report_changes((), cautions[-1:])
    ranked = differences.sort_values("p", kind="stable", ignore_index=True)
    return ranked.assign(level=level, marks=" ".join(marks), cautions=" ".join(cautions))


def _plain_table(source: Any) -> pd.DataFrame | None:
    """Return a table that needs no guess, with all its columns. Others are read as `run` does."""
    try:
        is_frame = isinstance(source, pd.DataFrame)
        frame = (
            checked_features(source) if is_frame else read_feature_file(Path(source).expanduser())
        )
    except BenchError:
        return None
    ids = frame["subject"].unique()
    return frame if len(set(map(person_key, ids))) == len(ids) else None
