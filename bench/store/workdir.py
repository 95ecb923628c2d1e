"""The working folder: stored results, the cache and MLflow's database."""

import logging
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from bench.errors import BenchError
from bench.files import replacing, write_whole
from bench.store.audit_record import Audit
from bench.store.explanation import Explanation
from bench.store.record import ResultRecord
from bench.store.versioned import DamagedError, read_record

log = logging.getLogger("bench")


@dataclass(frozen=True)
class Workdir:
    """A folder with `results/ID/`, `cache/` and `mlflow.db`."""

    path: Path

    @classmethod
    def locate(cls, given: str | Path | None = None) -> Self:
        """Take the given folder, else `$BENCH_WORKDIR`, else `./bench-runs`."""
        path = Path(given or os.environ.get("BENCH_WORKDIR") or "bench-runs").expanduser()
        if path.exists() and not path.is_dir():
            raise BenchError(f"--workdir {path} is a file, not a folder")
        return cls(path.resolve())

    @property
    def cache(self) -> Path:
        return self.path / "cache"

    def folder(self, result_id: str) -> Path:
        return self.path / "results" / result_id

    def ids(self) -> list[str]:
        return sorted(folder.name for folder in (self.path / "results").glob("[!.]*/"))

    def load_result_record(self, result_id: str) -> ResultRecord:
        return read_record(self.folder(result_id) / "result.json", ResultRecord)

    def save_audit(self, audit: Audit) -> None:
        """Store an audit in place of the result's last one."""
        with replacing(self._audit_path(audit.id)) as draft:
            write_whole(draft, audit.model_dump_json(indent=1).encode())

    def load_audit(self, result_id: str) -> Audit | None:
        """Return a result's last audit, if it has a sound one."""
        path = self._audit_path(result_id)
        if not path.exists():
            return None
        try:
            return read_record(path, Audit)
        except DamagedError as error:
            log.warning("%s. `bench audit %s` renews it.", error, result_id)
            return None

    def save_explanation(self, explanation: Explanation) -> None:
        """Store an explanation in place of the result's last one."""
        with replacing(self.path / "explanations" / f"{explanation.id}.json") as draft:
            write_whole(draft, explanation.model_dump_json(indent=1).encode())

    def load_explanation(self, result_id: str) -> Explanation | None:
        """Return a result's last explanation, if it has a sound one."""
        path = self.path / "explanations" / f"{result_id}.json"
        try:
            return read_record(path, Explanation) if path.exists() else None
        except BenchError as error:
            log.warning("%s", error)
            return None

    def save_title(self, result_id: str, title: str) -> None:
        with replacing(self._title_path(result_id)) as draft:
            write_whole(draft, title.encode(errors="replace"))

    def title(self, result_id: str) -> str:
        path = self._title_path(result_id)
        return path.read_text("utf-8", "replace").strip() if path.exists() else ""

    def _title_path(self, result_id: str) -> Path:
        return self.path / "titles" / f"{result_id}.txt"

    def _audit_path(self, result_id: str) -> Path:
        return self.path / "audits" / f"{result_id}.json"
