"""Mumtaz's recordings from Hospital Universiti Sains Malaysia."""

import logging
import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Literal

import bench
from bench_plugins.readers.files import find_files
from bench_plugins.readers.formats.edf import read_edf
from bench_plugins.readers.formats.hints import Hints
from bench_plugins.readers.hosts.figshare import list_article

Condition = Literal["EC", "EO", "TASK"]
# Copies have doubled, lost or underscored spaces, and sometimes a numeric prefix.
FILE_NAME = re.compile(
    r"(?:\d+[ _]*)?(?P<group>H|MDD)[ _]*S(?P<number>\d+)[ _]*(?P<condition>EC|EO|TASK)[ _]*\.edf",
    re.IGNORECASE,
)
_EXPECTED = {"EC": (28, 30), "EO": (29, 32)}
_HINTS = Hints(not_eeg=("EEG 23A-23R", "EEG 24A-24R"))
_ARTICLE = 4244171
_VERSION = 2
_LIVE_FILES = 181  # the record also lists dead ones
log = logging.getLogger("bench")


def mumtaz(root: Path, condition: tuple[Condition, ...] = ("EC",)) -> bench.Cohort:
    """Mumtaz: up to 34 depressed and 30 healthy people, 19 channels.

    The source is Hospital Universiti Sains Malaysia, doi:10.6084/m9.figshare.4244171.v2, CC BY 4.0.
    Files are named like `H S1 EC.edf`; copies that lost their spaces or gained a numeric prefix
    load too. Eyes closed has 28 healthy and 30 depressed people, and eyes open 29 and 32.

    Its two set-ups, the number of channels in a file and its date all follow the label, so a score
    may partly reflect the equipment.

    `H S27` and `H S30` hold the same signal, as do `MDD S33` and `MDD S34`, and one task file
    stands for ten controls. Such copies count once. `H S10 EO` ends in 8 flat seconds, and `MDD S25
    EO` is very noisy. `A2-A1`, `23A-23R` and `24A-24R` are left out.

    Args:
        condition: Eyes closed, eyes open or the task; join several with `+`.
    """
    sources = []
    exclusions = []
    for path in find_files(root, ".edf"):
        name = path.relative_to(root).as_posix()
        match = FILE_NAME.fullmatch(path.name)
        if not match:
            exclusions.append(bench.Exclusion("recording", name, "not named like `H S1 EC.edf`"))
        elif match["condition"].upper() in condition:
            group = match["group"].upper()
            label = bench.DEPRESSED if group == "MDD" else bench.HEALTHY
            load = partial(read_edf, path, _HINTS)
            subject = f"{group} S{int(match['number'])}"
            sources.append(bench.Source(subject, name, label, load, [path], {}, "the file's name"))
    sources.sort(key=lambda source: bench.natural_order(source.subject))
    expected = _EXPECTED.get(condition[0]) if len(condition) == 1 else None
    return bench.Cohort(sources, exclusions, population="mumtaz", expected=expected, mains=50)


def _downloads(
    get: Callable[[str], bytes], condition: tuple[Condition, ...]
) -> list[bench.RemoteFile]:
    files = list_article(get, _ARTICLE, _VERSION)
    if len(files) < _LIVE_FILES:
        log.warning("figshare lists only %d of Mumtaz's %d files.", len(files), _LIVE_FILES)
    return [file for file in files if _condition_of(file.name) in condition]


def _condition_of(name: str) -> str | None:
    match = FILE_NAME.fullmatch(name)
    return match["condition"].upper() if match else None


@bench.hookimpl
def register_datasets(register: bench.Register) -> None:
    register(
        "mumtaz",
        mumtaz,
        title="Mumtaz",
        obtain="`bench data fetch mumtaz` downloads it from "
        "https://doi.org/10.6084/m9.figshare.4244171.v2 (CC BY 4.0).",
        fetch=_downloads,
        references=[
            "Mumtaz W, et al. (2017). A wavelet-based technique to predict treatment outcome for "
            "major depressive disorder. PLoS ONE 12, e0171409. doi:10.1371/journal.pone.0171409"
        ],
    )
