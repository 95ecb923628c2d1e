"""The resting recordings of PhysioNet's EEGMAT, in which everyone is healthy."""

import re
from collections.abc import Callable
from functools import partial
from pathlib import Path

import bench
from bench_plugins.readers.files import find_files
from bench_plugins.readers.formats.edf import read_edf
from bench_plugins.readers.formats.hints import NO_HINTS
from bench_plugins.readers.tables.cells import number
from bench_plugins.readers.tables.table_file import read_table

_FILE_NAME = re.compile(r"Subject(\d+)_([12])\.edf", re.IGNORECASE)  # 2 is mental arithmetic
_TABLE = "subject-info.csv"
_FILES = "https://physionet.org/files/eegmat/1.0.0"
_COLUMNS = {"age": "Age", "sex": "Gender", "year": "Recording year"}
_ORIGIN = "the dataset, which has no patients"


def eegmat(root: Path) -> bench.Cohort:
    """EEGMAT: 36 healthy people at rest, 19 channels. No patients: it measures false alarms.

    The data are by Zyma and others, on PhysioNet: doi:10.13026/C2JQ1P. The people are aged 16 to
    26. Only the recordings at rest, `Subject*_1.edf`, are used, which the authors have already
    cleaned. `A2-A1` and the heart channel are left out. The covariates `age`, `sex` and `year` come
    from subject-info.csv. `bench run` refuses it on its own.
    """
    people = _read_people(root)
    sources, exclusions = [], []
    for path in find_files(root, ".edf"):
        name = path.relative_to(root).as_posix()
        if not (parts := _FILE_NAME.fullmatch(path.name)):
            reason = "not named like `Subject00_1.edf`"
            exclusions.append(bench.Exclusion("recording", name, reason))
        elif parts[2] == "1":
            subject = f"Subject{int(parts[1]):02}"
            load, facts = partial(read_edf, path, NO_HINTS), people.get(subject, {})
            sources.append(bench.Source(subject, name, bench.HEALTHY, load, [path], facts, _ORIGIN))
    return bench.Cohort(sources, exclusions, population="eegmat", expected=(36, 0), mains=50)


def _read_people(root: Path) -> dict[str, dict[str, str | float | None]]:
    if not (paths := find_files(root, _TABLE)):
        return {}
    table = read_table(paths[0], ["Subject"])
    ids = table.require("Subject")
    headers = {fact: own for fact, name in _COLUMNS.items() if (own := table.column(name))}
    return {
        row.cells[ids]: {
            fact: (row.cells[header] or None) if fact == "sex" else number(row.cells[header])
            for fact, header in headers.items()
        }
        for row in table.rows
    }


def _downloads(get: Callable[[str], bytes]) -> list[bench.RemoteFile]:
    sums = re.findall(r"^([0-9a-f]{64}) +\*?(\S+)", get(f"{_FILES}/SHA256SUMS.txt").decode(), re.M)
    return [
        bench.RemoteFile(name, f"{_FILES}/{name}", sha256=digest)
        for digest, name in sums
        if name == _TABLE or ((parts := _FILE_NAME.fullmatch(name)) and parts[2] == "1")
    ]


@bench.hookimpl
def register_datasets(register: bench.Register) -> None:
    register(
        "eegmat",
        eegmat,
        title="EEGMAT",
        obtain="`bench data fetch eegmat` downloads it from https://doi.org/10.13026/C2JQ1P.",
        fetch=_downloads,
        references=[
            "Zyma I, Tukaev S, Seleznov I, et al. (2019). Electroencephalograms during mental "
            "arithmetic task performance. Data 4, 14. doi:10.3390/data4010014"
        ],
    )
