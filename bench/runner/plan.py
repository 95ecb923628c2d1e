"""An experiment with its plugins found and its settings checked against each other."""

from dataclasses import dataclass

from bench.data import Column
from bench.errors import BenchError
from bench.experiment import Experiment
from bench.plugin import Spec, Step, configure
from bench.results import MIXES_PEOPLE, SELECTED_ON_ALL, SIMULATED, TRANSDUCTIVE, TUNED_ON_ALL

_EXAMPLES = {"dataset": "simulated", "features": "hjorth,entropy", "clf": "knn", "protocol": "loso"}


@dataclass(frozen=True, eq=False)
class Plan:
    """The steps of an experiment."""

    experiment: Experiment
    datasets: tuple[Step, ...]
    preprocessors: tuple[Step, ...]
    features: tuple[Step, ...]
    selectors: tuple[Step, ...]
    classifiers: tuple[Step, ...]
    protocols: tuple[Step, ...]

    @property
    def is_of_table(self) -> bool:
        """Whether its datasets are tables of features, with no signals."""
        return any(step.traits.table for step in self.datasets)

    @property
    def is_light(self) -> bool:
        """Whether a fold is one fit on a table, with nothing to select or tune."""
        slow = (
            self.trials(each) or each.traits.network or each.traits.raw for each in self.classifiers
        )
        return not self.selectors and not any(slow)

    def trials(self, classifier: Step) -> int:
        """How many tuning trials a classifier gets; none if there is nothing left to tune."""
        tunable = callable(classifier.traits.space) or classifier.free_axes()
        return (self.experiment.tune or classifier.traits.trials) if tunable else 0

    def marks(self, datasets: tuple[Step, ...], classifier: Step, protocol: Step) -> list[str]:
        """Return the names of the marks that a result must carry."""
        applies = {
            MIXES_PEOPLE: protocol.traits.mixes_people,
            SELECTED_ON_ALL: self.experiment.select_on == "all",
            TUNED_ON_ALL: self.experiment.tune_on == "all" and self.trials(classifier) > 0,
        }
        return [*(mark.name for mark, does in applies.items() if does), *self.table_marks(datasets)]

    def table_marks(self, datasets: tuple[Step, ...]) -> list[str]:
        """Return the marks of anything that is drawn from the features of these datasets."""
        applies = {
            TRANSDUCTIVE: any(feature.traits.cohort for feature in self.features),
            SIMULATED: any(dataset.traits.simulated for dataset in datasets),
        }
        return [mark.name for mark, does in applies.items() if does]


def table_marks(experiment: Experiment) -> list[str]:
    """Return the marks of an experiment's feature table."""
    plan = make_plan(experiment, needs=("dataset", "features"))
    return plan.table_marks(plan.datasets)


def make_plan(experiment: Experiment, needs: tuple[str, ...] = tuple(_EXAMPLES)) -> Plan:
    """Check all that can be checked without data. `needs` are the fields that must be set."""
    if experiment.data and not experiment.dataset:
        raise BenchError("--data needs --dataset; for recordings of your own, --dataset folder.")
    datasets = _steps("dataset", experiment.dataset)
    if is_of_table := any(step.traits.table for step in datasets):
        _check_ready(experiment, datasets)
    for field in needs:
        if not getattr(experiment, field) and not (is_of_table and field == "features"):
            raise BenchError(
                f"--{field} is missing; for example --{field} {_EXAMPLES[field]}. "
                f"`bench list {field}` shows the choices."
            )
    plan = Plan(
        experiment,
        datasets,
        () if is_of_table else tuple(configure("preprocessor", s) for s in experiment.preprocess),
        () if is_of_table else _steps("feature", experiment.features),
        tuple(configure("selector", spec) for spec in experiment.select),
        _steps("classifier", experiment.clf),
        _steps("protocol", experiment.protocol),
    )
    _check_raw(plan)
    _check_fitting(plan)
    for name in experiment.data:
        if name not in ("", *(spec.name for spec in experiment.dataset)):
            raise BenchError(f"--data names the dataset '{name}', which is not among --dataset")
    return plan


def _steps(kind: str, specs: tuple[Spec, ...]) -> tuple[Step, ...]:
    steps = tuple(configure(kind, spec) for spec in specs)
    for step in steps:
        if specs.count(step.spec) > 1:
            raise BenchError(f"{step} is given twice; keep one")
    return steps


def _check_ready(experiment: Experiment, datasets: tuple[Step, ...]) -> None:
    table = next(step for step in datasets if step.traits.table)
    if not all(step.traits.table for step in datasets):
        raise BenchError(f"{table} is a ready table, so it cannot run beside datasets of signals")
    for field in ("preprocess", "epoch", "overlap"):
        if getattr(experiment, field) not in ((), getattr(Experiment(), field)):
            raise BenchError(f"--{field} needs signals, but {table} is a ready table")
    for spec in experiment.features:
        if spec.parameters:
            raise BenchError(f"--features {spec}: {table} is a ready table, so give just a name")


def _check_raw(plan: Plan) -> None:
    raw = next((feature for feature in plan.features if feature.traits.raw), None)
    if raw and len(plan.features) > 1:
        raise BenchError(f"{raw} gives signals, which cannot be joined with other features")
    if raw and plan.selectors:
        raise BenchError(f"{plan.selectors[0]} needs a table, but {raw} gives signals")
    for classifier in plan.classifiers:
        if classifier.traits.raw and not raw:
            raise BenchError(f"{classifier} takes signals. Use --features raw.")
        if raw and not classifier.traits.raw:
            raise BenchError(f"{classifier} needs a table, but {raw} gives signals")


def _check_fitting(plan: Plan) -> None:
    experiment = plan.experiment
    if experiment.select_on == "all" and not plan.selectors:
        raise BenchError("--select-on all needs a selector. Add --select, or leave it out.")
    if experiment.tune_on == "all" and not any(map(plan.trials, plan.classifiers)):
        raise BenchError("--tune-on all needs --tune and a classifier with parameters left free")
    for protocol in plan.protocols:
        if protocol.traits.pools_datasets and len(plan.datasets) < 2:
            raise BenchError(f"{protocol} needs two or more datasets: --dataset A,B")
    for classifier in plan.classifiers:
        if experiment.search == "grid" and callable(classifier.traits.space):
            raise BenchError(f"{classifier} has no grid to search. Leave --search out.")
        stand_in = (Column("value", None, ("Cz",), "value"),)
        model = classifier.call(columns=stand_in, sfreq=256.0, seed=0)
        if not hasattr(model, "fit"):
            raise BenchError(f"{classifier} must return an estimator with `fit`, not {model!r}")
