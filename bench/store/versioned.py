"""Reading a stored JSON record, which starts with the version of its format."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TypeVar

import pydantic

from bench.errors import BenchError, describe
from bench.store.migrations import current_format, migrate

_Record = TypeVar("_Record", bound=pydantic.BaseModel)


class NewerFormatError(BenchError):
    """The file is sound, but a later release wrote it."""


class DamagedError(BenchError):
    """The file cannot be read."""


def read_record(path: Path, schema: type[_Record]) -> _Record:
    """Open a record of this or any earlier format."""
    with damage_named(path):
        return parse_record(path.read_bytes(), path, schema)


def parse_record(text: bytes, path: Path, schema: type[_Record]) -> _Record:
    """Do as `read_record` with JSON that came from inside the file at `path`."""
    newest = current_format(schema)
    with damage_named(path):
        content = json.loads(text)
        if content["format_version"] > newest:
            raise NewerFormatError(
                f"{path} has format {content['format_version']}, and this bench reads up to "
                f"{newest}. Upgrade bench."
            )
        return schema.model_validate(migrate(content, schema))


@contextmanager
def damage_named(path: Path) -> Iterator[None]:
    """Turn a failure to read a stored file into a `DamagedError`."""
    try:
        yield
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise DamagedError(f"{path} is damaged ({describe(error).splitlines()[0]})") from error
