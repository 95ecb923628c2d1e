"""Finding the column that gives the label. Every column that could is read, and they must agree."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

import bench
from bench_plugins.readers.people.ids.spelling import Key
from bench_plugins.readers.people.labels.classes import (
    Labelling,
    classes_of,
    clinical_class,
    cutoffs,
    describe_classes,
    is_flag,
)
from bench_plugins.readers.people.labels.legends import Legends, legend_of, may_mark_health
from bench_plugins.readers.people.labels.scales import is_plain_total, scale_of
from bench_plugins.readers.tables.cells import is_missing, listed, number, word_key
from bench_plugins.readers.tables.table_file import Row, Table

_CLEAR_HEADERS = ("label", "group", "diagnosis", "class", "dx", "depressed", "mdd", "depression")
GROUP_HEADERS = (*_CLEAR_HEADERS, "type", "condition", "status")
_MISSING_CODE = re.compile(r"9{2,}|9{2,}[78]|8{3,}|7{3,}")
# Changes, scales that rise with health, and facts about the illness that are not its severity.
_NO_SEVERITY = re.compile(
    r"change|delta|diff|improv|reduc|respon|Δ|%|panas|shaps|label|class|target|diagnos|scid|cidi"
    r"|onset|year|(?<![a-z])age|group|type|code",
    re.IGNORECASE,
)
_LEAST_AUC = 0.3  # of symptom scores for the label; below it, the label seems reversed
Verdict = tuple[int | None, str]


@dataclass(frozen=True)
class Evidence:
    """What one column says: for each row a class, or else why there is none."""

    column: str
    rule: str
    verdicts: Sequence[Verdict]
    is_score: bool = False
    is_clinical: bool = False


def find_labels(
    table: Table, people: Sequence[Key], choice: Labelling, legends: Legends
) -> Evidence | None:
    """Return the column that labels the table, or `None` if it has none.

    Args:
        table: The columns that are neither ids nor files.
        people: The person of each row.
        choice: What the user said, which settles any doubt.
        legends: What the codes of some columns mean.
    """
    if choice.score and (choice.label or choice.positive or choice.negative):
        raise bench.BenchError("score= does not go with label=, positive= or negative=")
    has_cutoffs = choice.low is not None or choice.high is not None
    if given := choice.score or choice.label:
        column = table.require(given)
        is_score = choice.score or has_cutoffs or is_plain_total(column) or _is_score(table, column)
        if is_score and not choice.positive:
            return _by_score(table, column, choice)
        return _by_word(table, column, choice, legends)
    scales = [h for h in table.headers if _is_score(table, h) or is_plain_total(h)]
    usual = [h for h in scales if (scale := scale_of(h)) and scale.cutoffs]
    groups = [] if has_cutoffs else _group_columns(table, choice, legends)
    if groups:
        scores = [_by_score(table, h, choice, lenient=True) for h in usual if is_plain_total(h)]
        _check_agreement(table, people, [*groups, *scores])
        return _filled_from(groups, table.rows)
    offered = usual or scales
    if not offered and not has_cutoffs:
        return None
    if (usual or has_cutoffs) and any(map(is_plain_total, offered)):
        first, *others = [_by_score(table, column, choice) for column in offered]
        if all(_by_person(people, first) == _by_person(people, other) for other in others):
            return first
    elif not usual and not has_cutoffs:
        return None
    among = f": {listed(f'{column!r}' for column in offered)}" if offered else ""
    raise bench.BenchError(f"name the column of scores in {table.name} with score=COLUMN{among}")


def check_direction(
    table: Table, people: Sequence[Key], evidence: Evidence, choice: Labelling
) -> list[str]:
    """Stop if the healthy have the higher symptom scores. If the user chose so, only warn."""
    labels = dict(_by_person(people, evidence))
    for header in () if evidence.is_score else table.headers:
        is_symptom = (scale := scale_of(header)) or bench.is_symptom_score(header)
        if not is_symptom or header == evidence.column or _NO_SEVERITY.search(header):
            continue
        highest = scale.highest if scale else _highest(_cells(table, header))
        scores = {
            person: score
            for person, row in reversed(list(zip(people, table.rows, strict=True)))
            if (score := number(row.cells[header])) is not None and 0 <= score <= highest
        }
        healthy, depressed = (
            np.sort([score for person, score in scores.items() if labels.get(person) == label])
            for label in (bench.HEALTHY, bench.DEPRESSED)
        )
        below = np.searchsorted(healthy, depressed) + np.searchsorted(healthy, depressed, "right")
        if min(len(healthy), len(depressed)) < 2 or below.mean() / 2 >= _LEAST_AUC * len(healthy):
            continue
        cause = (
            f"the healthy have the higher '{header}' in {table.name} (a median of "
            f"{np.median(healthy):g} against {np.median(depressed):g}), so the labels may be "
            f"reversed: {evidence.rule}."
        )
        if choice.positive or choice.negative or not evidence.column:
            return [f"T{cause[1:]}"]
        raise bench.BenchError(f"{cause} Name the depressed group with positive=WORD.")
    return []


def _cells(table: Table, column: str) -> list[str]:
    return [cell for row in table.rows if not is_missing(cell := row.cells[column])]


def _is_score(table: Table, column: str) -> bool:
    return bool(scale_of(column)) and any(number(c) is not None for c in _cells(table, column))


def _group_columns(table: Table, choice: Labelling, legends: Legends) -> list[Evidence]:
    """Read each column that is headed like groups, or whose words are those of the two classes."""
    words: dict[str, set[str]] = {}
    for row in table.rows:
        for header, cell in row.cells.items():
            words.setdefault(header, set()).add(cell)
    named = list(filter(None, map(table.column, GROUP_HEADERS)))
    classes = {}
    for header, own in words.items():
        if len(own) <= 30:
            meanings = {} if scale_of(header) else legend_of(header, legends).meanings
            meant = (meanings.get(bench.label_key(word), word) for word in own)
            classes[header] = set(map(clinical_class, meant)) - {None}
    unnamed = [h for h in classes if len(classes[h]) == 2 and h not in named]
    found, others, doubts = [], [], []
    for column in (*named, *unnamed):
        if not _cells(table, column):
            continue
        is_clear = word_key(column) in _CLEAR_HEADERS
        try:
            evidence = _by_word(table, column, choice, legends)
        except bench.BenchError as error:
            if choice.positive or choice.negative:
                others += _usual_reading(table, column, legends)
                doubts.append((False, error))
            else:
                doubts.append((column in named and bool(classes.get(column)), error))
            continue
        both = len({label for label, _ in evidence.verdicts} - {None}) == 2
        if is_clear or both or len(named) == 1:
            found.append(replace(evidence, is_clinical=bool(classes.get(column))))
    is_sure = choice.positive or choice.negative or any(each.is_clinical for each in found)
    for is_clinical, doubt in sorted(doubts, key=lambda each: not each[0]):
        if not found:
            raise doubt
        if is_clinical or not is_sure:
            raise bench.BenchError(f"{doubt} If '{found[0].column}' is right, add label=COLUMN.")
    return [*found, *others]


def _usual_reading(table: Table, column: str, legends: Legends) -> list[Evidence]:
    try:
        return [_by_word(table, column, Labelling(), legends)]
    except bench.BenchError:
        return []


def _filled_from(groups: Sequence[Evidence], rows: Sequence[Row]) -> Evidence:
    """Sheets may head their groups differently, so one that lacks the column uses its own."""
    first, *others = groups
    verdicts = list(first.verdicts)
    sheets = {row.sheet for row in rows if first.column in row.cells}
    for other in others:
        for position, row in enumerate(rows):
            if row.sheet not in sheets and other.verdicts[position][0] is not None:
                verdicts[position] = other.verdicts[position]
    return replace(first, verdicts=verdicts)


def _by_person(people: Sequence[Key], evidence: Evidence) -> set[tuple[Key, int]]:
    pairs = zip(people, evidence.verdicts, strict=True)
    return {(person, label) for person, (label, _) in pairs if label is not None}


def _check_agreement(table: Table, people: Sequence[Key], columns: Sequence[Evidence]) -> None:
    said: dict[Key, tuple[int, Evidence]] = {}
    for evidence in columns:
        for row, person, (label, _) in zip(table.rows, people, evidence.verdicts, strict=True):
            if label is None:
                continue
            first_label, first = said.setdefault(person, (label, evidence))
            if first_label != label and first is not evidence:
                one, other = (
                    f"{'score' if each.is_score else 'label'}={each.column}"
                    for each in (first, evidence)
                )
                raise bench.BenchError(
                    f"the columns '{first.column}' and '{evidence.column}' could both give the "
                    f"label, and they disagree ({table.place(row)}). Choose with {one} or {other}."
                )


def _by_word(table: Table, column: str, choice: Labelling, legends: Legends) -> Evidence:
    legend = legend_of(column, legends)
    meanings = legend.meanings

    def meant(code: str) -> str:
        meaning = meanings.get(bench.label_key(code), code)
        is_plainer = clinical_class(code) is not None and clinical_class(meaning) is None
        return code if is_plainer else meaning

    words = {cell: meant(cell) for cell in set(_cells(table, column))}
    asked = replace(
        choice,
        positive=tuple(map(meant, choice.positive)),
        negative=tuple(map(meant, choice.negative)),
    )
    classes = classes_of(words.values(), asked, f"the column '{column}' of {table.name}")
    is_open = any(map(is_flag, words.values())) and not (choice.positive or choice.negative)
    if is_open and may_mark_health(legend):
        raise bench.BenchError(
            f"cannot tell which of {listed(map(repr, sorted(words)))} is depressed under "
            f"'{legend.text[:80]}' in {table.name}. Name it with positive=WORD."
        )
    labels = {cell: classes.get(bench.label_key(word)) for cell, word in words.items()}
    verdicts = [
        (labels[cell], f"'{cell}' is neither of the two groups")
        if (cell := row.cells[column]) in labels
        else (None, f"no label in {table.place(row)}")
        for row in table.rows
    ]
    shown = {c if c == words[c] else f"{c} ({words[c]})": label for c, label in labels.items()}
    return Evidence(column, describe_classes(shown), verdicts)


def _by_score(table: Table, column: str, choice: Labelling, lenient: bool = False) -> Evidence:
    low, high = cutoffs(column, choice)
    highest = scale.highest if (scale := scale_of(column)) else _highest(_cells(table, column))

    def judge(row: Row) -> Verdict:
        if is_missing(cell := row.cells[column]):
            return None, f"no {column} in {table.place(row)}"
        if (score := number(cell)) is None and not lenient:
            raise bench.BenchError(
                f"{table.place(row)}: the {column} '{cell}' is not a score. "
                "Correct it, or leave the cell empty."
            )
        if score is None or score > highest or (score < 0 and (scale or low >= 0)):
            return None, f"{column} of {cell} is outside the scale, so it is not a score"
        label = bench.DEPRESSED if score >= high else bench.HEALTHY if score <= low else None
        return label, f"{column} of {score:g} lies between the cut-offs"

    rule = f"depressed means {high:g} or more; healthy, {low:g} or less"
    return Evidence(column, rule, list(map(judge, table.rows)), is_score=True)


def _highest(cells: Sequence[str]) -> float:
    """On an unknown scale, 99 or 999 far above every other score stands for a missing one."""
    scores = [score for cell in cells if (score := number(cell)) is not None]
    others = [score for score in scores if not _MISSING_CODE.fullmatch(f"{score:g}")]
    return max(1.25 * max(others), max(others)) if others else float("inf")
