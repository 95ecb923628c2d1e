"""Park 2021: ready features of 945 people from one hospital in Seoul."""

import re
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

import bench
from bench_plugins.readers.hosts.osf import list_project
from bench_plugins.readers.tables.cells import listed, number, word_key

FILE = "EEG.machinelearing_data_BRMH.csv"
_FEATURE = re.compile(r"(AB|COH)\.[a-z]\.([a-z]+)\.[a-z]\.(\w+)(?:\.[a-z]\.(\w+))?", re.IGNORECASE)
_DIAGNOSES = ("specific.disorder", "main.disorder")
_FACTS = ("no.", "sex", "age", "eeg.date", "education", "iq", *_DIAGNOSES)
_DEPRESSED, _HEALTHY = ("depressive-disorder",), ("healthy-control",)
_PAPER = (
    "Park SM, Jeong B, Oh DY, et al. (2021). Identification of major psychiatric disorders from "
    "resting-state electroencephalography using a machine learning approach. Frontiers in "
    "Psychiatry 12, 707581. doi:10.3389/fpsyt.2021.707581"
)


def park(
    root: Path, positive: tuple[str, ...] = _DEPRESSED, negative: tuple[str, ...] = _HEALTHY
) -> bench.FeatureCohort:
    """Park 2021: log power and coherence of 945 people, in six bands at 19 channels. No signals.

    Args:
        positive: The diagnoses that count as depressed, such as `mood-disorder`.
        negative: Those to set against them. `patients` is all other patients; `all` is everyone.
    """
    frame = _read(root)
    sides = [_members(frame, words) for words in (negative, positive)]
    sides[0] &= ~sides[1] if {"patients", "all"} & set(map(word_key, negative)) else True
    if (both := sides[0] & sides[1]).any():
        raise bench.BenchError(f"{both.sum()} people are both positive and negative; narrow one")
    frame, labels = frame[sides[0] | sides[1]], sides[1][sides[0] | sides[1]]
    found = [name for header in frame if (name := _FEATURE.fullmatch(header))]
    columns = list(map(_column, found))
    values = frame[[name[0] for name in found]].replace("", np.nan).to_numpy(np.float64, copy=True)
    power = np.array([column.feature == "power" for column in columns])
    values[:, power] = np.log10(np.where(values[:, power] > 0, values[:, power], np.nan))
    is_usual = (positive, negative) == (_DEPRESSED, _HEALTHY)
    note = f"Here 'depressed' means {listed(positive)}, and 'healthy' means {listed(negative)}."
    return bench.FeatureCohort(
        values,
        columns,
        list(frame["no."]),
        labels.astype(int).tolist(),
        attributes={row["no."]: _attributes(row) for row in frame[list(_FACTS)].to_dict("records")},
        notes=[] if is_usual else [note],
        label_origin="the diagnosis",
        expected=(95, 199) if is_usual else None,
    )


def _read(root: Path) -> pd.DataFrame:
    files = [root] if root.is_file() else sorted(root.rglob("*BRMH*.csv"))
    if not files:
        raise bench.BenchError(f"{root} has no {FILE}. Get it with `bench data fetch park`.")
    frame = bench.read_frame(files[0], ["no."]).rename(columns=str.lower)
    if lacking := [header for header in _FACTS if header not in frame]:
        raise bench.BenchError(f"{files[0].name} is not Park's table: it lacks {listed(lacking)}")
    return frame


def _members(frame: pd.DataFrame, words: tuple[str, ...]) -> pd.Series:
    diagnoses = frame[list(_DIAGNOSES)].map(word_key)
    healthy = diagnoses.eq(word_key(_HEALTHY[0])).any(axis=1)
    groups = {"patients": ~healthy, "all": healthy | True}
    members = healthy & False
    for word in words:
        # `bipolar` and `healthy` will do for the whole name.
        keys = {key for key in np.unique(diagnoses) if key.startswith(word_key(word))}
        if word_key(word) not in groups and len(keys) != 1:
            known = {name.lower().replace(" ", "-") for name in np.unique(frame[list(_DIAGNOSES)])}
            choices = listed([*sorted(known), *groups], 30)
            raise bench.BenchError(f"'{word}' is not one diagnosis. Choose from: {choices}.")
        members |= groups.get(word_key(word), diagnoses.isin(keys).any(axis=1))
    return members


def _column(name: re.Match[str]) -> bench.Column:
    sites = tuple(site.capitalize() for site in name.groups()[2:] if site)
    if name[1] == "ab":
        return bench.Column("log_power", name[2], sites, "power")
    return bench.Column("coherence", name[2], sites, "coherence")


def _attributes(row: dict[str, str]) -> dict[str, str | float | None]:
    numbers = {name: number(row[name]) for name in ("age", "education", "iq")}
    return {**numbers, "sex": row["sex"], "year": number(row["eeg.date"][:4])}


def _downloads(get: Callable[[str], bytes]) -> list[bench.RemoteFile]:
    return [file for file in list_project(get, "8bsvr") if file.name.rpartition("/")[2] == FILE]


@bench.hookimpl
def register_datasets(register: bench.Register) -> None:
    obtain = f"`bench data fetch park` downloads {FILE} from https://osf.io/8bsvr."
    register(
        "park", park, title="Park", table=True, references=[_PAPER], obtain=obtain, fetch=_downloads
    )
