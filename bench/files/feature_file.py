"""Reading a feature table that `bench features`, a spreadsheet or another program wrote."""

import logging
from pathlib import Path

import numpy as np
import pandas as pd

from bench.data import DEPRESSION, read_label
from bench.errors import BenchError, abridge, blame
from bench.files.frames import read_frame

log = logging.getLogger("bench")
_NOT_FEATURES = ("subject", "label", "recording", "epoch", "dataset", "person", "start")
# Only the plainest label words. A table with others, such as MDD and HC, is refused here, so that
# `bench stats` reads it with the `table` dataset, which tells covariates such as age from features.
_LABELS = {word: read_label(word) for word in (*DEPRESSION.classes, "0", "1", "false", "true")}


def read_feature_file(path: Path) -> pd.DataFrame:
    """Return the file's checked table; see `checked_features`."""
    with blame(str(path)):
        return checked_features(read_frame(path, ["subject"]))


def checked_features(frame: pd.DataFrame) -> pd.DataFrame:
    """Return `subject` as text, `label` as 0 or 1, then the features as finite numbers."""
    frame = _with_checked_headers(frame)
    is_empty_row = (frame.isna() | frame.eq("")).all(axis=1)
    frame = frame[~is_empty_row].reset_index(drop=True)
    features = _read_features(frame.drop(columns=list(_NOT_FEATURES), errors="ignore"))
    if not features or frame.empty:
        raise BenchError("it has no features")

    # A spreadsheet may have turned the id or label 1 into 1.0.
    subjects = _as_text(frame["subject"]).str.removesuffix(".0")
    label_words = _as_text(frame["label"]).str.removesuffix(".0")
    labels = label_words.str.lower().map(_LABELS)
    if labels.isna().any():
        word = label_words[labels.isna()].iloc[0]
        negative, positive = DEPRESSION.classes
        raise BenchError(f"the label '{word}' is not 1 or `{positive}`, nor 0 or `{negative}`")
    lacks_subject = subjects.eq("")
    if lacks_subject.any():
        raise BenchError(f"data row {lacks_subject.argmax() + 1} has no subject")
    has_both_labels = labels.groupby(subjects).nunique() > 1
    if has_both_labels.any():
        raise BenchError(f"subject {has_both_labels.idxmax()} has both labels")
    return pd.DataFrame({"subject": subjects, "label": labels.astype(int), **features})


def _with_checked_headers(frame: pd.DataFrame) -> pd.DataFrame:
    """Trim the headers, put bench's own in lower case, and drop the columns that have none."""
    names = [str(name).strip() for name in frame.columns]
    names = [name.lower() if name.lower() in _NOT_FEATURES else name for name in names]
    if "subject" not in names or "label" not in names:
        raise BenchError("it needs the columns `subject` and `label`")
    frame = frame.set_axis(names, axis=1)
    frame = frame.loc[:, frame.columns != ""]
    repeated = frame.columns[frame.columns.duplicated()]
    if len(repeated):
        raise BenchError(f"it has two columns called '{repeated[0]}'")
    return frame


def _as_text(column: pd.Series) -> pd.Series:
    return column.astype(object).fillna("").astype(str).str.strip()


def _read_features(frame: pd.DataFrame) -> dict[str, pd.Series]:
    """Return the columns that hold numbers, as floats."""
    texts = {}
    without_numbers = []
    for name in frame.select_dtypes(exclude=["number", "bool"]):
        text = _as_text(frame[name]).str.replace("\N{MINUS SIGN}", "-")
        if text.str.match(r"[-+.,]*\d").any():
            texts[name] = text
        else:
            without_numbers.append(name)
    if without_numbers and len(frame):
        log.warning("Left out columns that hold no number: %s", abridge(without_numbers))

    if any(map(_has_decimal_commas, texts.values())):
        for name, text in texts.items():
            if not text.str.contains(".", regex=False).any():
                texts[name] = text.str.replace(",", ".")
    return {
        name: _finite_numbers(frame[name], texts.get(name, frame[name]))
        for name in frame
        if name not in without_numbers
    }


def _has_decimal_commas(text: pd.Series) -> bool:
    """1,234 could be thousands, but 0,234 and 1,23 cannot, and that settles the whole table."""
    with_comma = text[text.str.fullmatch(r"[-+]?\d*,\d+(?:[eE][-+]?\d+)?")]
    could_be_thousands = with_comma.str.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}")
    return not could_be_thousands.all()


def _finite_numbers(column: pd.Series, cleaned: pd.Series) -> pd.Series:
    """Convert the cleaned cells. A message quotes the column as the user wrote it."""
    values = pd.to_numeric(cleaned, errors="coerce").astype(float)
    is_finite = np.isfinite(values)
    if not is_finite.all():
        row = int(is_finite.argmin())
        raise BenchError(
            f"column '{column.name}' holds '{column.iloc[row]}' in data row {row + 1}, which is "
            "not a plain, finite number. Correct it, or remove the column."
        )
    return values
