"""From the words or scores that people write down to the two classes."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import bench
from bench_plugins.readers.people.labels.scales import scale_of
from bench_plugins.readers.tables.cells import listed, word_key

_FLAGS = {"0", "1", "yes", "no", "true", "false", "positive", "negative"}
_PLAIN_CODES = {*_FLAGS, "h", "nc"}
_UNDECIDED = re.compile(
    r"un(k|kn|known|clear|sure|certain|decided|determined|defined|labell?ed|assigned|specified"
    r"|rated|bekannt|klar)|tb[acd]|todo|pending|missing|exclu.*|drop.*|withdr.*|refused|declined"
    r"|maybe|possible|nodata|nk|nd|dk|not(yet.*|known|assessed|available|applicable|rated|done)"
    r"|inconnu|desconocido|未知|不明|-?9{2,}|-9|"
)


@dataclass(frozen=True)
class Labelling:
    """The user's choice of columns, words and cut-offs. See the `folder` dataset."""

    subject: str | None = None
    label: str | None = None
    file: str | None = None
    positive: tuple[str, ...] = ()
    negative: tuple[str, ...] = ()
    score: str | None = None
    low: float | None = None
    high: float | None = None
    encoding: str | None = None
    sheet: tuple[str, ...] = ()
    covariates: tuple[str, ...] = ()
    id_pattern: str | None = None
    visit: str | None = None


def clinical_class(word: str) -> int | None:
    """Return the class that a word names by itself, as `MDD` does and `1` or `yes` do not."""
    return (
        None
        if bench.label_key(word) in _PLAIN_CODES or word_key(word) == "normal"
        else bench.usual_label(word)
    )


def is_flag(word: str) -> bool:
    """Whether a word only says yes or no, so that its column's header gives its meaning."""
    return bench.label_key(word) in _FLAGS


def describe_classes(labels: Mapping[str, int | None]) -> str:
    """Say which words were taken for which class."""
    return ", and ".join(
        f"{listed(map(repr, words))} for {name}"
        for name, label in (("depressed", bench.DEPRESSED), ("healthy", bench.HEALTHY))
        if (words := sorted(word for word in labels if labels[word] == label))
    )


def classes_of(words: Iterable[str], choice: Labelling, where: str) -> dict[str, int]:
    """Return each group's class, by `label_key`. Groups that were not asked for are absent."""
    groups = {bench.label_key(word): word for word in words}
    shown = listed(f"'{word}'" for word in sorted(groups.values()))
    usual = {key: label for key in groups if (label := bench.usual_label(groups[key])) is not None}
    chosen: dict[str, int] = {}
    for label, asked in ((bench.DEPRESSED, choice.positive), (bench.HEALTHY, choice.negative)):
        for word in asked:
            if bench.label_key(word) not in groups:
                raise bench.BenchError(f"there is no group '{word}' in {where}; it has {shown}")
            if chosen.setdefault(bench.label_key(word), label) != label:
                raise bench.BenchError(f"'{word}' is both positive and negative; keep one")
    if choice.positive and choice.negative:
        return chosen
    others = [key for key in groups if key not in chosen]
    if chosen:
        label = bench.HEALTHY if choice.positive else bench.DEPRESSED
        # The one other word is the other class, unless it says nothing or names the same class.
        named = {clinical_class(groups[key]) for key in chosen} - {None}
        is_opposite = len(others) == 1 and not (
            _UNDECIDED.fullmatch(others[0]) or clinical_class(groups[others[0]]) in named
        )
        if is_opposite or all(usual.get(key) == label for key in others):
            return chosen | dict.fromkeys(others, label)
    elif all(key in usual for key in others):
        return usual
    fix = "positive=WORD" if len(groups) <= 2 and not chosen else "positive=WORD:negative=WORD"
    raise bench.BenchError(
        f"cannot tell who is depressed and who is healthy: {where} has the groups {shown}. "
        f"Name them with {fix}; for scores, use score=COLUMN."
    )


def cutoffs(column: str, choice: Labelling) -> tuple[float, float]:
    """Return the highest healthy score and the lowest depressed one."""
    scale = scale_of(column)
    usual_low, usual_high = scale.cutoffs if scale and scale.cutoffs else (None, None)
    low = usual_low if choice.low is None else choice.low
    high = usual_high if choice.high is None else choice.high
    if low is None or high is None:
        raise bench.BenchError(
            f"'{column}' has no usual cut-offs. Give low=N, the highest healthy score, and high=N, "
            "the lowest depressed one."
        )
    if low >= high:
        raise bench.BenchError(f"low={low:g} must be below high={high:g}")
    return low, high
