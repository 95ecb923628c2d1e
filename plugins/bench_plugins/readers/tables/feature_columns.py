"""Which columns of a ready table are features, and what their names say."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np
import pandas as pd

import bench
from bench_plugins.readers.tables.cells import clean, is_missing, listed, number

_BANDS = re.compile(r"(high|low)?(delta|theta|alpha|beta|gamma|sigma)\d?")
_OF_EEG = re.compile(
    r"power|psd|entropy|coher|hjorth|mobility|complexity|asymm|fractal|spectr|wavelet|node2vec"
    r"|amplitude|eeg(?!.?(date|year))|feature"
)
_BESIDE_BANDS = re.compile(
    r"value|band|abs(olute)?|rel(ative)?|log|db|pow|mean|avg|median|sd|std|var|total|norm|ratio|peak"
    r"|freq(uency)?|energy|global|left|right|(pre)?front.*|centr.*|pariet.*|tempor.*|occip.*"
    r"|(post|ant)erior|e[co]|(e|ch)?\d+"
)
_NOT_MEASURED = re.compile(
    r"id|no|nr|num(ber)?|index|idx|row|unnamed|epoch|segment|window|trial|run|session|visit|fold"
    r"|split|time(stamp)?|start|end|onset|date|year|duration|recording|person|dataset|age|sex"
    r"|score|total|height|weight|income|dose|group|dx|y|outcome|status|severity|pred(icted|iction)?"
)
_CHANCE = 1e-3


def words_in(header: str) -> list[str]:
    return re.findall(r"[^\W_]+", header)


def name_columns(headers: Sequence[str]) -> list[bench.Column]:
    """Read each header's measure, band and channels. Those that would then be equal stay whole."""
    columns = list(map(_column, headers))
    count = Counter(columns)
    return [c if count[c] == 1 else bench.Column(h) for c, h in zip(columns, headers, strict=True)]


def _column(header: str) -> bench.Column:
    words = words_in(re.sub(r"(?i)(high|low)[\W_](?=alpha|beta|gamma)", r"\1", header))
    measure, *rest = header.split("/")
    pair = rest[-1].split("-") if rest else []
    if 0 < len(rest) < 3 and len(pair) < 3 and all(map(_is_channel, pair)):  # as bench writes it
        return bench.Column(measure, rest[0] if len(rest) == 2 else None, tuple(pair))
    # F1, F2 and so on number features as often as they name sites; a site needs another word.
    sites = [word for word in words if bench.is_scalp_site(word)] if len(words) > 1 else []
    bands = [word for word in words if _BANDS.fullmatch(word.lower())]
    if len(sites) > 2 or not (sites or len(bands) == 1):
        return bench.Column(header)
    band = bands[0] if len(bands) == 1 else None
    measure = "_".join(word for word in words if word not in (*sites, band)) or "value"
    return bench.Column(measure, band and band.lower(), tuple(map(_spelt, sites)))


def _is_channel(word: str) -> bool:
    return bench.is_scalp_site(word) or bool(re.fullmatch(r"(?i)(e|ch|eeg) ?\d+", word))


def _spelt(site: str) -> str:
    return site.upper().replace("FP", "Fp").replace("Z", "z")


def of_eeg(headers: Sequence[str]) -> set[str]:
    """Return the headers that name a channel, a usual measure or a band.

    `delta_weight` and `beta_blocker` name no band: no other band has their other words.
    """
    columns = {header: _column(header) for header in headers}
    bands = Counter(
        measure for measure, _ in {(c.measure, c.band) for c in columns.values() if c.band}
    )

    def has_band(column: bench.Column) -> bool:
        is_usual = all(map(_BESIDE_BANDS.fullmatch, words_in(column.measure.lower())))
        return bool(column.band) and (is_usual or bands[column.measure] > 1)

    return {h for h, c in columns.items() if c.channels or has_band(c) or _OF_EEG.search(h.lower())}


def summary(headers: Sequence[str]) -> str:
    """List one column of each kind. The likeliest strays come first: rare, with no channel."""
    kinds: dict[tuple[bool, *tuple[str, ...]], list[str]] = defaultdict(list)
    for header, column in zip(headers, map(_column, headers), strict=True):
        words = [word for word in words_in(re.sub(r"\d", "", column.measure)) if len(word) > 1]
        kinds[bool(column.channels), *words].append(header)
    shown = (
        f"{own[0]} and {len(own) - 1} like it" if len(own) > 3 else ", ".join(own)
        for _, own in sorted(kinds.items(), key=lambda kind: (kind[0][0], len(kind[1])))
    )
    return listed(shown, 40)


def is_bookkeeping(header: str) -> bool:
    """Whether a header names a counter, a time, or a fact about a person."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z\d])", " ", header).lower()
    return not words_in(header) or any(map(_NOT_MEASURED.fullmatch, words_in(spaced)))


def as_numbers(header: str, cells: pd.Series) -> bench.Floats | None:
    """Return a column's numbers, with NaN where missing; `None` if it is mostly something else."""
    if cells.dtype.kind in "mM":
        return None
    try:
        values = np.asarray(cells.to_numpy(dtype=object, na_value=np.nan), dtype=np.float64)
    except (TypeError, ValueError):
        texts = ["" if pd.isna(cell) else clean(str(cell)) for cell in cells]
        read = [np.nan if is_missing(t) or "inf" in t.lower()[:4] else number(t) for t in texts]
        odd = [row for row, value in enumerate(read) if value is None]
        if 2 * len(odd) >= sum(not is_missing(text) for text in texts) > 0:
            return None
        commas = [text for text in texts if "," in text]
        if commas and all(re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", text) for text in commas):
            odd = [texts.index(commas[0])]  # thousands, or decimals?
        if odd:
            raise bench.BenchError(
                f"column '{header}' holds '{texts[odd[0]]}' in data row {odd[0] + 1}, which is "
                "not a plain number. Correct it, or leave the cell empty."
            ) from None
        values = np.array(read, dtype=np.float64)
    return np.where(np.isinf(values), np.nan, values)


def is_about_people(values: bench.Floats, people: bench.Array, others_are_named: bool) -> bool:
    """Judge a column whose name says nothing. Scores, codes and counters are whole numbers."""
    known = values[~np.isnan(values)]
    if (known % 1 == 0).all():
        return True
    if len(people) >= 2 * len(set(people)):
        return bool(pd.Series(values).groupby(people).nunique().max() <= 1)
    return others_are_named


def gives_label(values: bench.Floats, labels: bench.Array, people: bench.Array, tried: int) -> bool:
    """Whether a column parts the classes wholly, as none of `tried` columns would by luck."""
    from scipy.special import comb

    known = ~np.isnan(values)
    healthy, depressed = (values[known & (labels == label)] for label in (0, 1))
    if not len(healthy) or not len(depressed):
        return True  # its gaps tell the class
    sizes = [len(set(people[known & (labels == label)])) for label in (0, 1)]
    apart = healthy.max() < depressed.min() or depressed.max() < healthy.min()
    return bool(apart and 2 * tried / comb(sum(sizes), sizes[0]) < _CHANCE)
