"""A methods paragraph, written from what the results recorded, with numbered citations."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from bench.errors import abridge
from bench.plugin import DISTRIBUTION, Range, Spec, as_text
from bench.reporting.settings import field_labels, steps_of
from bench.reporting.tables.run import describe_cohort
from bench.reporting.words import Wording, listed, step_of, title, wording
from bench.results import (
    MIXES_PEOPLE,
    SELECTED_ON_ALL,
    SIMULATED,
    TRANSDUCTIVE,
    TUNED_ON_ALL,
    Result,
)
from bench.store import PluginRecord

_LIBRARIES = {"numpy": "NumPy", "scipy": "SciPy", "scikit-learn": "scikit-learn", "mne": "MNE"}
_SEARCHES = {"tpe": "Optuna's TPE sampler", "grid": "an even grid"}
_MOST_VALUES = 8
_MOST_PIPELINES, _MOST_CHAINS = 16, 14
_TEST_CHANGE = re.compile("resampled from|hum was removed")
_PIPELINE = ("preprocess", "features", "select", "fusion")


_CAVEATS = {
    MIXES_PEOPLE.name: "one person's epochs lie in both the training and the test set, so the "
    "score does not apply to new people",
    SELECTED_ON_ALL.name: "features were selected on all the data, the test people included",
    TUNED_ON_ALL.name: "parameters were tuned on all the data, the test people included",
    TRANSDUCTIVE.name: "the method saw the test people's signals, but not their labels",
    SIMULATED.name: "the cohort is simulated",
}
_WILSON = (
    "Wilson EB (1927). Probable inference, the law of succession, and statistical inference. "
    "Journal of the American Statistical Association 22, 209-212."
)
_NEWCOMBE = (
    "Newcombe RG (1998). Interval estimation for the difference between independent proportions: "
    "comparison of eleven methods. Statistics in Medicine 17, 873-890."
)
_OPTUNA = (
    "Akiba T, Sano S, Yanase T, Ohta T, Koyama M (2019). Optuna: a next-generation hyperparameter "
    "optimization framework. Proceedings of KDD 2019, 2623-2631."
)


@dataclass(frozen=True)
class Methods:
    """Plain text, in which `[1]` is the first of `references`."""

    paragraphs: Sequence[str]
    references: Sequence[str]


def write_methods(results: Sequence[Result]) -> Methods:
    """Each pipeline gets a paragraph, unless there are many; alternatives are joined by "or"."""
    cited = _Citations()
    everything = _Plugins(results, cited)
    paragraphs = [[f"We analysed {everything.datasets()}.", *_cohorts(results)]]
    pipelines = defaultdict(list)
    for result in results:
        pipelines[repr([result.record.experiment[field] for field in _PIPELINE])].append(result)
    groups = list(pipelines.values()) if len(pipelines) <= _MOST_PIPELINES else [list(results)]
    for number, own in enumerate(groups, 1):
        plugins = _Plugins(own, cited)
        paragraphs.append(
            [
                f"Pipeline {number}." * (len(groups) > 1),
                *_features(own, plugins),
                _selection(plugins),
                f"Classification used {plugins.chains('classifier', '')}.",
                _fusion(own),
                _balance(own),
                _tuning(own, cited),
            ]
        )
    paragraphs.append(
        [
            f"Validation used {everything.chains('protocol', '')}.",
            *_fitting(results),
            *_caveats(results),
            "A person's score is the mean of their test epochs' scores, and one above 0.5 counts "
            "as depressed.",
            *_intervals(results, cited),
            _software(results),
        ]
    )
    return Methods([" ".join(filter(None, own)) for own in paragraphs], cited.references)


@dataclass
class _Citations:
    """Numbers references as they come."""

    references: list[str] = field(default_factory=list)

    def __call__(self, *texts: str) -> str:
        self.references += [text for text in texts if text not in self.references]
        numbers = sorted({self.references.index(text) + 1 for text in texts})
        return f" [{', '.join(map(str, numbers))}]" * bool(numbers)


@dataclass(frozen=True)
class _Plugins:
    """Puts the plugins of some results into prose."""

    results: Sequence[Result]
    cited: _Citations

    def datasets(self) -> str:
        found = {
            str(spec): (plugin, spec)
            for result in self.results
            for _, plugin, spec in steps_of(result)
            if plugin.kind == "dataset"
        }
        told = []
        for plugin, spec in found.values():
            typed = ", ".join(f"{key} = {text}" for key, text in spec.parameters if key != "data")
            name = f"the dataset “{title(plugin)}”" + f" ({typed})" * bool(typed)
            told.append(name + self.cited(*wording(plugin, spec, ()).references))
        return listed(told)

    def chains(self, kind: str, joint: str) -> str:
        """Describe plugins that work together, for each combination that was used."""
        chains = [chain for chain in self._chains(kind) if chain]
        told = [
            joint.join(each.prose + self.cited(*each.references) for each in chain)
            for chain in chains[:_MOST_CHAINS]
        ]
        more = f"; or one of {len(chains) - len(told)} further variants" * (len(chains) > len(told))
        return "; or ".join(told) + more

    def always(self, kind: str) -> bool:
        return () not in self._chains(kind)

    def _chains(self, kind: str) -> list[tuple[Wording, ...]]:
        found: dict[object, tuple[Wording, ...]] = {}
        for result in self.results:
            fits = [*filter(None, [result.record.on_all]), *result.record.folds[:1]]
            tuned = frozenset(name for fit in fits for name in fit.chosen if kind == "classifier")
            own = [(plugin, spec) for _, plugin, spec in steps_of(result) if plugin.kind == kind]
            if (key := (tuple(spec for _, spec in own), tuned)) not in found:
                own.sort(key=lambda pair: _screens_epochs(*pair))  # such a step acts last
                found[key] = tuple(wording(plugin, spec, tuned) for plugin, spec in own)
        return list(
            {tuple(each.prose for each in chain): chain for chain in found.values()}.values()
        )


def _screens_epochs(plugin: PluginRecord, spec: Spec) -> bool:
    step = step_of(plugin, spec) if plugin.kind == "preprocessor" else None
    return bool(step and step.traits.screens_epochs)


def _intervals(results: Sequence[Result], cited: _Citations) -> Iterator[str]:
    both = [result for result in results if result.subject["balanced_accuracy"] is not None]
    if len(both) < len(results):
        yield (
            "A cohort of one class gives only sensitivity or specificity per person, with Wilson's "
            f"95% interval{cited(_WILSON)}."
        )
    if not (results := both):
        return
    yield (
        "The main measure is balanced accuracy per person. Its 95% interval counts people, not "
        "epochs, and joins the intervals of sensitivity and specificity by Newcombe's "
        f"square-and-add{cited(_NEWCOMBE)}."
    )
    folded = [result for result in results if result.is_cross_validated()]
    if folded:
        yield f"Under cross-validation these are Wilson intervals{cited(_WILSON)}."
    if any(not result.is_nested for result in folded):
        yield (
            "Because the test people train each other's models, their variance is multiplied by "
            "1 + 4b(1 - b), where b is the balanced accuracy; this factor is the software's own "
            "approximation, checked by simulation."
        )
    if any(result.is_nested for result in folded):
        yield "With nested folds, the factor on their variance is estimated from those folds."
    if len(folded) < len(results):
        yield "For a single test set they are Clopper-Pearson intervals."
    if any(result.subject["sd"]["accuracy"] is not None for result in results):
        yield "With repeats, each metric is the mean over the repeats, which add no people."


def _cohorts(results: Sequence[Result]) -> list[str]:
    """Describe each dataset, by the result that used the most of it."""
    fullest = sorted(results, key=lambda r: (r.n_subjects, r.n_epochs, len(r.column_frame)))
    texts = []
    for dataset, result in {result.dataset: result for result in fullest}.items():
        alike = len({describe_cohort(r) for r in results if r.dataset == dataset}) == 1
        counts = describe_cohort(result).removeprefix(f"{dataset}: ")
        where = (
            "There"
            if len({r.dataset for r in results}) == 1
            else f"In {field_labels([result], ['dataset'])[0]} there"
        )
        texts.append(f"{where} were {'' if alike else 'up to '}{counts}")
    return texts


def _features(results: Sequence[Result], plugins: _Plugins) -> Iterator[str]:
    if of_signals := [result for result in results if not result.is_of_table]:
        yield _preprocessing(plugins)
        yield _epochs(of_signals)
        yield f"The features were {plugins.chains('feature', '; and ')}."
    if tables := [result for result in results if result.is_of_table]:
        yield (
            f"From the ready table we used {_either(result.features for result in tables)}. "
            "Any missing value was filled with the median of the training rows."
        )


def _preprocessing(plugins: _Plugins) -> str:
    if not (chains := plugins.chains("preprocessor", ", then ")):
        return "The signals were not preprocessed."
    where = "" if plugins.always("preprocessor") else ", where there was any,"
    return f"Preprocessing{where} was {chains}."


def _epochs(results: Sequence[Result]) -> str:
    if all(TRANSDUCTIVE.name in r.marks and r.n_epochs == r.n_subjects for r in results):
        return "Each person gave one row of features."
    experiments = [result.experiment for result in results]
    channels = _either(", ".join(e.channels) or "all" for e in experiments)
    varied = len({e.channels for e in experiments}) > 1
    which = "channels of each result" if varied else "channels used"
    overlap = _either(f"{e.overlap:.0%}" for e in experiments)
    return (
        ("All EEG channels" if channels == "all" else f"The {which} ({channels})")
        + f", at {_either(f'{result.record.sfreq:g}' for result in results)} Hz, were cut into "
        + f"epochs of {_either(f'{e.epoch:g}' for e in experiments)} s "
        + ("without overlap." if overlap == "0%" else f"that overlap by {overlap}.")
    )


def _selection(plugins: _Plugins) -> str:
    chains = plugins.chains("selector", ", then ")
    where = "" if plugins.always("selector") else ", where there was any,"
    return chains and f"Feature selection{where} was by {chains}."


def _fusion(results: Sequence[Result]) -> str:
    fused = sum(result.experiment.fusion == "decision" for result in results)
    text = "classifier was trained for each channel, and the score is the share of their votes."
    return f"{_lead(fused, results)} {text}" if fused else ""


def _balance(results: Sequence[Result]) -> str:
    balanced = [result.experiment.balance for result in results if result.experiment.balance]
    if not balanced:
        return ""
    where = "Training" if len(balanced) == len(results) else f"In {len(balanced)} results, training"
    covariates = list(dict.fromkeys(name for words in balanced for name in words[1:]))
    overlap = f", with overlap weights for {listed(covariates, 'and')}" if covariates else ""
    return (
        f"{where} rows were weighted or resampled so that each person and each class counted "
        f"alike{overlap}."
    )


def _lead(count: int, results: Sequence[Result]) -> str:
    return "One" if count == len(results) else f"In {count} of the {len(results)} results, one"


def _tuning(results: Sequence[Result], cited: _Citations) -> str:
    tuned = [
        (len(fit.trials), result.experiment)
        for result in results
        for fit in (result.record.on_all, *result.record.folds[:1])
        if fit and fit.trials
    ]
    if not tuned:
        return ""
    return (
        f"Tuned parameters were chosen in {_either(str(trials) for trials, _ in tuned)} trials of "
        f"{_either(_SEARCHES[e.search] for _, e in tuned)}{cited(_OPTUNA)}, scored on "
        f"{_either(str(e.inner_folds) for _, e in tuned)} inner folds by the mean of balanced "
        f"accuracy per epoch and per person.{_spaces(results)}"
    )


def _spaces(results: Sequence[Result]) -> str:
    """Say what was searched, where today's plugin declares it."""
    told: dict[str, None] = {}
    for result in (each for each in results if len(each.trials)):
        plugin, spec = next((p, s) for field, p, s in steps_of(result) if field == "clf")
        if (step := step_of(plugin, spec)) and (axes := step.free_axes()):
            ranges = (
                f"{name} from {as_text(axis.low)} to {as_text(axis.high)}"
                + " on a log scale" * axis.log
                if isinstance(axis, Range)
                else f"{name} among {listed(map(as_text, axis))}"
                for name, axis in axes.items()
            )
            told[f" For {title(plugin)} the search covered {'; '.join(ranges)}."] = None
    return "".join(told)


def _fitting(results: Sequence[Result]) -> Iterator[str]:
    on_all = any(mark.name in r.marks for r in results for mark in (SELECTED_ON_ALL, TUNED_ON_ALL))
    if external := [result for result in results if result.is_external]:
        yield "For an external test, everything was fitted on the training cohort alone."
        changes = (note for result in external for note in result.record.notes)
        if told := list(dict.fromkeys(filter(_TEST_CHANGE.search, changes))):
            yield f"The test recordings were adapted ({'; '.join(told)})."
    if len(external) < len(results):
        yield (
            "Whatever learns from labels, and the standardisation of feature columns, was fitted "
            f"within each training fold{', except as follows' * on_all}."
        )


def _caveats(results: Sequence[Result]) -> list[str]:
    counts = {name: sum(name in result.marks for result in results) for name in _CAVEATS}
    return [
        ("Here" if count == len(results) else f"In {count} of the {len(results)} results")
        + f", {_CAVEATS[name]}."
        for name, count in counts.items()
        if count
    ]


def _software(results: Sequence[Result]) -> str:
    def version(name: str) -> str:
        return _either(result.record.versions.get(name, "unknown") for result in results)

    libraries = listed([f"{shown} {version(name)}" for name, shown in _LIBRARIES.items()], "and")
    return (
        f"Everything was computed by {DISTRIBUTION} {version(DISTRIBUTION)} with seed "
        f"{_either(str(result.experiment.seed) for result in results)}, on Python "
        f"{version('python')} with {libraries}."
    )


def _either(values: Iterable[str]) -> str:
    distinct = list(dict.fromkeys(values))
    return listed(distinct, "or") if len(distinct) <= _MOST_VALUES else abridge(distinct)
