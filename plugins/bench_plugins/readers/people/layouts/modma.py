"""What MODMA's sets share: their deposit, ids, the workbook of people, and labels."""

import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import bench
from bench_plugins.readers.files import find_files
from bench_plugins.readers.people.covariates import attribute
from bench_plugins.readers.people.ids.spelling import tidy_id
from bench_plugins.readers.tables.table_file import read_table

OBTAIN = (
    "`bench data fetch {name}` downloads it from https://doi.org/10.5255/UKDA-SN-854301. Its "
    "authors also give it out at https://modma.lzu.edu.cn, under a signed licence agreement. The "
    "folder is {folder}."
)
_DEPOSIT = "https://reshare.ukdataservice.ac.uk/854301"
_ID = re.compile(r"\d{8}")
_BY_PREFIX = {"0201": bench.DEPRESSED, "0202": bench.HEALTHY, "0203": bench.HEALTHY}
_BY_TYPE = {"MDD": bench.DEPRESSED, "HC": bench.HEALTHY}
ATTRIBUTES = {
    "age": "age", "gender": "sex", "educationyears": "education", "phq9": "PHQ-9",
    "ctqsf": "CTQ-SF", "les": "LES", "ssrs": "SSRS", "gad7": "GAD-7", "psqi": "PSQI",
}  # fmt: skip


def modma_archive(number: int, name: str, unpack_limit: int) -> list[bench.RemoteFile]:
    """List one archive of the UK Data Service's deposit, whose size only the download tells."""
    return [bench.RemoteFile(name, f"{_DEPOSIT}/{number}/{name}", unpack_limit=unpack_limit)]


def modma_cohort(
    root: Path,
    folder: str,
    suffix: str,
    load: Callable[[Path], bench.Recording],
    expected: tuple[int, int],
) -> bench.Cohort:
    """List one set, whether `root` is its folder or lies above it."""
    root = next((path for path in root.rglob(folder) if path.is_dir()), root)
    workbooks = [
        p for p in find_files(root, ".xlsx") if p.name.lower().startswith("subjects_information")
    ]
    workbooks.sort(key=lambda path: folder not in path.name)
    people = _read_workbook(workbooks[0]) if workbooks else {}
    sources, exclusions, unlisted = [], [], []
    for path in find_files(root, suffix):
        name = path.relative_to(root).as_posix()
        if not (found := _ID.match(path.name)):
            exclusions.append(
                bench.Exclusion("recording", name, "its name starts with no 8-digit id")
            )
            continue
        row = people.get(subject := found[0], {})
        if not row.get("type"):
            unlisted.append(subject)
        attributes = {name: value for name, value in row.items() if name != "type"}
        label = _label(subject, row.get("type"), name)
        origin = "the workbook" if row.get("type") else "the id's prefix"
        load_own = partial(load, path)
        sources.append(bench.Source(subject, name, label, load_own, [path], attributes, origin))
    absent = sorted(people.keys() - {source.subject for source in sources})
    exclusions += [
        bench.Exclusion("subject", s, "in the workbook, but has no file") for s in absent
    ]
    who = ", ".join(unlisted) if workbooks else "everyone, since the workbook is missing"
    notes = [f"The label comes from the id's prefix for {who}."] if unlisted else []
    return bench.Cohort(sources, exclusions, notes, population="modma", expected=expected, mains=50)


def _label(subject: str, stated: str | None, name: str) -> int:
    by_prefix = _BY_PREFIX.get(subject[:4])
    if not stated:
        if by_prefix is None:
            raise bench.BenchError(
                f"{name} has no label: no workbook row, and an unknown id prefix"
            )
        return by_prefix
    if (by_type := _BY_TYPE.get(stated)) is None:
        raise bench.BenchError(f"the workbook gives {subject} the type '{stated}'; use MDD or HC")
    if by_prefix not in (None, by_type):
        raise bench.BenchError(
            f"labels conflict for {name}: the workbook says {stated}, but ids that start with "
            f"{subject[:4]} are {'MDD' if by_prefix else 'HC'}. Correct the workbook or the name."
        )
    return by_type


def _read_workbook(path: Path) -> dict[str, dict[str, Any]]:
    """Return each person's type and attributes, by id."""
    table = read_table(path, ["subject id"], ["type"])
    subjects, types = table.require("subject id"), table.require("type")
    kept = {header: name for word, name in ATTRIBUTES.items() if (header := table.column(word))}
    people: dict[str, dict[str, Any]] = {}
    for row in table.rows:
        if not (subject := tidy_id(row.cells[subjects])).isdigit():
            continue
        person = {name: attribute(row.cells[header]) for header, name in kept.items()}
        person["type"] = row.cells[types].upper()
        if people.setdefault(subject.zfill(8), person)["type"] != person["type"]:
            raise bench.BenchError(f"{path.name} lists {subject} twice, with conflicting types")
    return people
