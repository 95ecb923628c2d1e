"""What sets results apart: short labels, and families that differ in one setting."""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import bench.reporting.words as words
from bench.experiment import Experiment
from bench.plugin import KINDS, Spec, as_text, normal_name
from bench.results import Result
from bench.store import PluginRecord

VALIDATION = ("protocol", "select_on", "tune_on")
_FIELD_OF_KIND = {name: kind.flag.lstrip("-") for name, kind in KINDS.items()}
_PHRASES = {
    "features": "{}", "select": "{}", "clf": "{}", "dataset": "{}", "channels": "{}",
    "preprocess": "{}", "epoch": "{} s epochs", "overlap": "overlap {}",
    "balance": "balanced by {}", "fusion": "a vote of channels", "tune": "tuned in {} trials",
    "search": "{} search", "inner_folds": "{} inner folds", "seed": "seed {}",
    "skip_bad": "bad recordings skipped", "protocol": "{}", "select_on": "selected on all data",
    "tune_on": "tuned on all data",
}  # fmt: skip
_ALWAYS_NAMED = ("dataset", "features", "clf", "protocol")
_AT_DEFAULT = {"channels": "all channels", "epoch": "5 s epochs", "seed": "seed 0"}
_Phrases = dict[str, str]


@dataclass(frozen=True)
class Setting:
    """A field of the experiment, or a parameter of the plugin at some position in a field."""

    field: str
    position: int = 0
    plugin: str = ""
    parameter: str = ""

    def __str__(self) -> str:
        return f"{self.plugin}:{self.parameter}" if self.plugin else self.field


def settings(result: Result) -> dict[Setting, str]:
    """Return every setting as text. Defaults are spelt out, so `knn` is `knn:k=5`."""
    values = {
        Setting(field): as_text(getattr(result.experiment, field))
        for field in _PHRASES
        if field not in _FIELD_OF_KIND.values()
    }
    pooled = len(result.experiment.dataset) > 1
    values[Setting("target")] = result.dataset * pooled
    count: Counter[str] = Counter()
    for plugin in result.record.plugins:
        field = _FIELD_OF_KIND[plugin.kind]
        values[Setting(field, count[field])] = plugin.name
        for name, value in plugin.parameters.items():
            values[Setting(field, count[field], plugin.name, name)] = value
        count[field] += 1
    return values


def changed_settings(result: Result) -> list[str]:
    """Return each setting that is not at its default, as its flag, bar those always named."""
    defaults = Experiment().to_dict()
    return [
        f"{field.replace('_', '-')} {as_text(value)}"
        for field, value in result.record.experiment.items()
        if field not in (*_ALWAYS_NAMED, "data", "skip_bad", "remove_hum")
        and value != defaults.get(field)
        and not (field == "preprocess" and result.is_of_table)
    ]


def single_channel(result: Result) -> str:
    """Return the one channel that a result was asked to use, or nothing if it used more."""
    if len(result.experiment.channels) != 1:
        return ""
    names = {name for column in result.columns for name in column.channels}
    return names.pop() if len(names) == 1 else ""


def families(results: Sequence[Result], varied: Setting) -> list[dict[str, Result]]:
    """Group the results that agree in all but one setting, each group by that setting's value."""
    groups: dict[frozenset[tuple[Setting, str]], dict[str, Result]] = defaultdict(dict)
    for result in results:
        others = settings(result)
        if (value := others.pop(varied, None)) is not None:
            groups[frozenset(others.items())][value] = result
    return list(groups.values())


def labels(
    results: Sequence[Result], ignoring: Collection[str] = (), without: Setting | None = None
) -> list[str]:
    """Name each result in words, by what differs between them; empty if nothing does.

    A title that a user or a study gave stands for all but what differs among those that share it.
    """
    phrases = _phrases(results, without)
    titles = ["" if without else result.title for result in results]
    alike: dict[str, list[_Phrases]] = defaultdict(list)
    for title, own in zip(titles, phrases, strict=True):
        alike[title].append(own)
    fields = [field for field in _PHRASES if field not in ignoring]
    varied = {field for field in fields if len({own[field] for own in phrases}) > 1}
    told = {
        title: [
            field
            for field in fields
            if field in varied
            and (not title or field in VALIDATION or len({own[field] for own in group}) > 1)
        ]
        for title, group in alike.items()
    }
    return [
        _joined([title, *(own[field] for field in told[title])])
        for title, own in zip(titles, phrases, strict=True)
    ]


def distinct_labels(results: Sequence[Result], without: Setting | None = None) -> list[str]:
    """Return a label for each result that is never empty and that no other has."""
    names = [
        name or _joined([own["features"], own["clf"]])
        for name, own in zip(
            labels(results, without=without), _phrases(results, without), strict=True
        )
    ]
    return numbered_apart(names, results)


def numbered_apart(names: Sequence[str], results: Sequence[Result]) -> list[str]:
    """Tell equal names apart by the order in which their results were made."""
    made = sorted(range(len(names)), key=lambda place: results[place].record.created)
    total, seen, apart = Counter(names), Counter[str](), list(names)
    for place in (place for place in made if total[names[place]] > 1):
        seen[names[place]] += 1
        apart[place] += f" (run {seen[names[place]]})"
    return apart


def field_labels(results: Sequence[Result], fields: Sequence[str]) -> list[str]:
    """Name just these settings of each result."""
    return [_joined([own[field] for field in fields]) for own in _phrases(results, None)]


def common_label(results: Sequence[Result], without: Setting | None = None) -> str:
    """Name the features, classifier, dataset and protocol, where all the results share them."""
    phrases = _phrases(results, without)
    shared = (field for field in _PHRASES if len({own[field] for own in phrases}) == 1)
    return _joined([phrases[0][field] for field in shared if field in _ALWAYS_NAMED])


def full_labels(results: Sequence[Result], without: Setting | None = None) -> list[str]:
    """Name each result so that it can stand alone, and apart from the others."""
    phrases = _phrases(results, without)
    told = [f for f in _PHRASES if f in _ALWAYS_NAMED or len({own[f] for own in phrases}) > 1]
    return [
        _joined([result.title, own["dataset"], *(own[field] for field in VALIDATION)])
        if result.title and not without
        else _joined([own[field] for field in told])
        for result, own in zip(results, phrases, strict=True)
    ]


def whole_label(result: Result) -> str:
    """Name a result by all that was set, so that it differs from results that are not at hand."""
    (own,), defaults = _phrases([result], None, every_parameter=True), Experiment()
    method = [
        own[field]
        for field in _PHRASES
        if field in _ALWAYS_NAMED or getattr(result.experiment, field) != getattr(defaults, field)
    ]
    return f"{result.title}: {_joined(method)}" if result.title else _joined(method)


def steps_of(result: Result) -> list[tuple[str, PluginRecord, Spec]]:
    """Return each plugin that ran, with its field and what was typed for it."""
    specs = {field: iter(getattr(result.experiment, field)) for field in _FIELD_OF_KIND.values()}
    fields = (_FIELD_OF_KIND[plugin.kind] for plugin in result.record.plugins)
    return [
        (field, plugin, next(specs[field], Spec(plugin.name)))
        for field, plugin in zip(fields, result.record.plugins, strict=True)
    ]


def _joined(phrases: Sequence[str]) -> str:
    return words.sentence_case(", ".join(filter(None, phrases)))


def _phrases(
    results: Sequence[Result], without: Setting | None, every_parameter: bool = False
) -> list[_Phrases]:
    """A typed parameter is told only where the results differ in it."""
    steps = [steps_of(result) for result in results]
    taken = defaultdict(set)
    for field, plugin, _ in (step for own in steps for step in own):
        for name, value in plugin.parameters.items():
            taken[field, plugin.name, normal_name(name)].add(value)
    varied = {key for key, values in taken.items() if len(values) > 1 or every_parameter}
    if without:
        varied.discard((without.field, without.plugin, normal_name(without.parameter)))
    found = []
    for result, own in zip(results, steps, strict=True):
        named = defaultdict(list)
        for field, plugin, spec in own:
            typed = [
                (k, v) for k, v in spec.parameters if (field, spec.name, normal_name(k)) in varied
            ]
            if field != "dataset" or str(spec) == result.dataset:
                named[field].append(_plugin_phrase(plugin, typed))
        found.append(_result_phrases(result, named) | ({str(without): ""} if without else {}))
    return found


def _plugin_phrase(plugin: PluginRecord, typed: Sequence[tuple[str, str]]) -> str:
    values = dict(typed)
    edges = [plugin.parameters.get(name, "none") for name in ("low", "high")]
    told = []
    if values.keys() & {"low", "high"} and "none" not in edges:
        told.append("-".join(edges) + " Hz" * (plugin.kind != "dataset"))
        values = {name: text for name, text in values.items() if name not in ("low", "high")}
    for name, text in values.items():
        spoken = words.listed((Path(text).name if name == "data" else text).split("+"))
        is_plain = name in ("preset", "kernel", "kind", "measures", "bands", "data", "condition")
        name = name.replace("_", " ")
        told.append(spoken if is_plain else name if text == "true" else f"{name} = {spoken}")
    return words.title(plugin) + f" ({', '.join(told)})" * bool(told)


def _result_phrases(result: Result, named: Mapping[str, Sequence[str]]) -> _Phrases:
    experiment, defaults = result.experiment, Experiment()
    phrases = {}
    for field, pattern in _PHRASES.items():
        value = getattr(experiment, field)
        if field in _FIELD_OF_KIND.values():
            phrases[field] = (" + " if field == "features" else ", ").join(named.get(field, ()))
        elif value == getattr(defaults, field):
            phrases[field] = _AT_DEFAULT.get(field, "")
        else:
            told = words.listed(value) if isinstance(value, tuple) else as_text(value)
            phrases[field] = pattern.format(told)
    if not (experiment.tune or experiment.select or any(f.trials for f in result.record.folds)):
        phrases["inner_folds"] = ""
    if result.is_of_table:
        features = result.features.replace(",", " + ")
        phrases |= {"features": features, "preprocess": "", "epoch": "", "overlap": ""}
    elif not experiment.preprocess:
        phrases["preprocess"] = "no preprocessing"
    if len(experiment.dataset) > 1:
        phrases["dataset"] += " after training on the others"
    return phrases
