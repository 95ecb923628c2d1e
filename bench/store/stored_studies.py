"""Saving studies to a working folder, and opening them again."""

import logging
from pathlib import Path

from bench.errors import BenchError, suggest
from bench.files import replacing, write_whole
from bench.store.study_record import StudyRecord
from bench.store.versioned import read_record
from bench.store.workdir import Workdir

log = logging.getLogger("bench")


def save_study(workdir: Workdir, record: StudyRecord) -> None:
    with replacing(workdir.path / "studies" / f"{record.id}.json") as draft:
        write_whole(draft, record.model_dump_json(indent=1).encode())


def load_studies(workdir: Workdir) -> list[StudyRecord]:
    """Open every stored study, oldest first. One that will not open is reported and passed over."""
    records = []
    for path in sorted((workdir.path / "studies").glob("*.json")):
        try:
            records.append(read_record(path, StudyRecord))
        except BenchError as error:
            log.warning("%s", error)
    return sorted(records, key=lambda record: record.created)


def load_study(workdir: Workdir, name: str) -> StudyRecord:
    """Open a study by its id, or the latest one of that name or recipe file."""
    records = load_studies(workdir)
    if Path(name).suffix.lower() in (".yaml", ".yml"):
        name = "-".join(Path(name).stem.split())
    for record in reversed(records):
        if name.lower() in (record.id, record.name.lower()):
            return record
    known = suggest(name, (record.name for record in records))
    raise BenchError(f"no study '{name}' has been run in {workdir.path}. {known}")
