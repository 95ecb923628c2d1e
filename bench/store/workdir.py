"""The working folder: stored results, the cache and MLflow's database."""

import json
import logging
import os
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import pandas as pd

from bench.errors import BenchError, describe
from bench.store.atomic import replacing, write_whole
from bench.store.record import FORMAT_VERSION, ResultRecord
from bench.store.result import Result, Results

log = logging.getLogger("bench")
_FRAMES = ("rows", "scores", "columns")


class NewerFormatError(BenchError):
    """The result is sound, but a later release wrote it."""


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

    def save(self, result: Result) -> None:
        with replacing(self.folder(result.id)) as draft:
            draft.mkdir()
            write_whole(draft / "result.json", result.record.model_dump_json(indent=1).encode())
            frames = (result.rows, result.scores, result.column_frame)
            for name, frame in zip(_FRAMES, frames, strict=True):
                write_whole(draft / f"{name}.parquet", frame.to_parquet(compression="zstd"))

    def load(self, result_id: str) -> Result:
        """Open a result by its id, or by a start of the id that is unique."""
        if self.folder(result_id).is_dir() and result_id.isalnum():
            return read_result(self.folder(result_id))
        matches = [known for known in self.ids() if known.startswith(result_id.lower())]
        if len(matches) != 1:
            raise BenchError(
                f"{len(matches) or 'no'} results in {self.path} have an id that starts with "
                f"'{result_id}'. `bench compare` lists them; --workdir chooses the folder."
            )
        return read_result(self.folder(matches[0]))

    def reuse(self, result_id: str) -> Result | None:
        """Return the stored result, if it is there and sound. A damaged one is set aside."""
        folder = self.folder(result_id)
        if not folder.exists():
            return None
        try:
            return read_result(folder)
        except NewerFormatError:
            raise
        except BenchError as error:
            aside = folder.rename(folder.with_name(f".{result_id}.damaged-{time.time_ns()}"))
            log.warning("%s. It was moved to %s and is computed again.", error, aside.name)
            return None

    def load_all(self) -> Results:
        """Open every result, oldest first. One that will not open is reported and passed over."""
        results = []
        for result_id in self.ids():
            try:
                results.append(read_result(self.folder(result_id)))
            except BenchError as error:
                log.warning("%s", error)
        return Results(sorted(results, key=lambda result: result.record.created))


def read_result(folder: Path) -> Result:
    """Open one result's folder."""
    try:
        content = json.loads((folder / "result.json").read_bytes())
        if content["format_version"] > FORMAT_VERSION:
            raise NewerFormatError(
                f"{folder} has format {content['format_version']}, and this bench reads up to "
                f"{FORMAT_VERSION}. Upgrade bench."
            )
        frames = [pd.read_parquet(folder / f"{name}.parquet") for name in _FRAMES]
        return Result(ResultRecord.model_validate(content), *frames)
    except (OSError, ValueError, KeyError, TypeError) as error:
        reason = describe(error).splitlines()[0]
        raise BenchError(f"the result in {folder} is damaged ({reason})") from error
