"""Sakib's recordings of young adults, from an Emotiv headset."""

import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import bench
from bench_plugins import _citations
from bench_plugins.readers.files import find_files
from bench_plugins.readers.formats.electrodes import EMOTIV_CHANNELS
from bench_plugins.readers.formats.hints import Hints
from bench_plugins.readers.formats.recordings import recording_source
from bench_plugins.readers.hosts.mendeley import list_dataset

_FILE_NAME = re.compile(r"(?P<group>DC|D)[ _]*Sub[ _]*(?P<number>\d+)\.mat", re.IGNORECASE)
_HINTS = Hints(sfreq=128.0, unit="uV", channels=EMOTIV_CHANNELS, variable="EEGData")
_UNPACK_LIMIT = 2_000_000_000


def sakib(root: Path) -> bench.Cohort:
    """Sakib: 18 depressed and 13 healthy young adults, 14 channels, labelled by PHQ-9.

    The paper has 19 depressed people. The files name no channels, so Emotiv's order is assumed.

    The source is doi:10.17632/ct5vrc4k2t.1. `DSub*.mat` are depressed, and `DCSub*.mat` are
    controls.
    """
    sources = []
    exclusions = []
    for path in find_files(root, ".mat"):
        if match := _FILE_NAME.fullmatch(path.name):
            group = match["group"].upper()
            subject = f"{group}Sub{int(match['number'])}"
            label = bench.DEPRESSED if group == "D" else bench.HEALTHY
            origin = "the file's name"
            sources.append(recording_source(root, path, subject, label, _HINTS, {}, origin))
        else:
            name = path.relative_to(root).as_posix()
            reason = "not named like `DSub1.mat` or `DCSub1.mat`"
            exclusions.append(bench.Exclusion("recording", name, reason))
    notes = ["The files name no channels, so Emotiv's order was assumed."]
    return bench.Cohort(sources, exclusions, notes, "sakib", expected=(13, 18), mains=50)


def _downloads(get: Callable[[str], bytes]) -> list[bench.RemoteFile]:
    files = list(list_dataset(get, "ct5vrc4k2t", version=1))
    loose = [file for file in files if _FILE_NAME.fullmatch(file.name.rpartition("/")[2])]
    archives = [file for file in files if file.name.lower().endswith(".zip")]
    return loose or [replace(file, unpack_limit=_UNPACK_LIMIT) for file in archives]


@bench.hookimpl
def register_datasets(register: bench.Register) -> None:
    register(
        "sakib",
        sakib,
        title="Sakib",
        obtain="`bench data fetch sakib` downloads it from https://doi.org/10.17632/ct5vrc4k2t.1.",
        fetch=_downloads,
        references=[_citations.SAKIB_2023],
    )
