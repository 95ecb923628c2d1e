"""What the codes of a column mean, by its header and by the JSON file beside its table."""

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path

import bench
from bench_plugins.readers.people.ids.spelling import words_of
from bench_plugins.readers.people.labels.classes import clinical_class
from bench_plugins.readers.tables.cells import word_key

_CODE = r"(?<![\w.-])(-?\d|[A-Z])(?![\w]|\.\d)"
_WORDS = r"([^\W\d][^\d,;:=()\[\]/|.]*?)"
_CODE_FIRST = re.compile(
    rf"{_CODE}\s*(?:[=:\u2013-]>?|for |is |means |if )\s*{_WORDS}"
    r"(?=\s*(?:$|[,;()\[\]/|.]|(?:and |or )?(?:-?\d|\b[A-Z]\s*[=:])))"
)
_CODE_LAST = re.compile(rf"{_WORDS}\s*[=:(]\s*{_CODE}")
_NEGATIONS = {"no", "not", "non", "never", "without", "free", "absence", "absent", "normal"}


@dataclass(frozen=True)
class Legend:
    """A column's `Levels` by `bench.label_key`, and its `Description`, as in BIDS."""

    meanings: Mapping[str, str] = field(default_factory=dict)
    text: str = ""


Legends = Mapping[str, Legend]


def read_legends(table: Path) -> Legends:
    """Return what the JSON file beside a table says, by the `word_key` of each column."""
    if not (path := table.with_suffix(".json")).is_file():
        return {}
    return {
        word_key(column): Legend(_levels(about.get("Levels")), str(about.get("Description", "")))
        for column, about in read_json(path).items()
        if isinstance(about, dict)
    }


def _levels(levels: object) -> dict[str, str]:
    return {
        bench.label_key(code): str(
            word.get("Description", code) if isinstance(word, dict) else word
        )
        for code, word in (levels.items() if isinstance(levels, dict) else ())
    }


def read_json(path: Path) -> dict[str, object]:
    """Return the keys of a JSON sidecar. A broken one is refused, since it may change a label."""
    try:
        content = json.loads(bench.decode_text(path.read_bytes()).strip() or "{}")
    except (ValueError, RecursionError) as error:
        raise bench.BenchError(f"{path.name} is not valid JSON ({error}). Correct it.") from None
    return content if isinstance(content, dict) else {}


def legend_of(header: str, legends: Legends) -> Legend:
    """Add the header, and the codes that it or the description spell out: `0=MDD 1=HC`."""
    own = legends.get(word_key(header), Legend())
    text = f"{header}; {own.text[:1000]}".removesuffix("; ")
    first = _CODE_FIRST.findall(text)
    last = [(code, re.sub(r"^(and|or) ", "", word)) for word, code in _CODE_LAST.findall(text)]
    # One word before a code is only the column's name, as in `depressed (0/1)`.
    pairs = last if len(last) > max(len(first), 1) else first
    spelt = {bench.label_key(code): word.strip() for code, word in pairs}
    return Legend(own.meanings or spelt, text)


def may_mark_health(legend: Legend) -> bool:
    """Whether a `1` or `yes` could mean healthy, as it does under `is_control` or `no_mdd`."""
    prose = re.sub(r"(?i)=\s*no\b|\bno\s*=|yes\W+(or )?no\b|\bno\W+(or )?yes", " ", legend.text)
    words = words_of(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", prose))
    classes = set(map(clinical_class, (*words, *map("".join, pairwise(words)))))
    if bench.HEALTHY in classes or any(
        re.fullmatch(r"(is)?(health.*|normal|hc|contr?ol)", w) for w in words
    ):
        return True
    # Of `depression is coded 0`, nothing but the 0 was understood.
    is_zero_told = "0" in words and not re.search(r"0\W+(or )?1|1\W+(or )?0", prose)
    zero = legend.meanings.get("0")
    is_zero_odd = is_zero_told if zero is None else bench.label_key(zero) not in ("no", "false")
    return bench.DEPRESSED in classes and (is_zero_odd or bool(_NEGATIONS.intersection(words)))
