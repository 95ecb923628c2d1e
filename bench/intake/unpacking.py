"""Unpacking a ZIP archive beside itself. No file gets its name until all have been checked."""

import shutil
import stat
import zipfile
import zlib
from pathlib import Path

from bench.errors import BenchError, counted
from bench.execution import progress_bar
from bench.intake.destination import check_names, check_room, put_in_place, set_aside

MAX_MEMBERS = 100_000
_CHUNK_BYTES = 1 << 20
_ENCRYPTED = 0x1  # a bit in a member's flags


def unpack(path: Path, max_bytes: int) -> int:
    """Write the archive's files that its folder lacks, and return how many those were."""
    try:
        with zipfile.ZipFile(path) as archive:
            members = _checked_members(archive, path, max_bytes)
            missing = {
                name: member
                for name, member in members.items()
                if not _is_unpacked(path.parent / name, member)
            }
            _extract(archive, path, missing)
    except (zipfile.BadZipFile, zlib.error, EOFError) as error:
        raise BenchError(
            f"{path.name} is damaged ({error}), and is kept as {set_aside(path).name}. "
            "Run the command again to download it anew."
        ) from error
    except NotImplementedError as error:
        raise BenchError(
            f"{path.name} is packed in a way that bench cannot read ({error}). "
            f"Unpack it by hand into {path.parent}."
        ) from error
    return len(missing)


def _checked_members(
    archive: zipfile.ZipFile, path: Path, max_bytes: int
) -> dict[str, zipfile.ZipInfo]:
    """Return the archive's files by name, unless they are too many, too large or unsafe."""
    files = []
    for member in archive.infolist():
        name = member.filename.replace("\\", "/").removeprefix("./")
        is_folder = name == "" or name.endswith("/")
        if not is_folder and not _is_hidden(name):
            files.append((name, member))
    # zipfile reads no more of a member than its stated size, so a false one gains nothing.
    size = sum(member.file_size for _, member in files)
    if size > max_bytes or len(files) > MAX_MEMBERS:
        raise BenchError(
            f"{path.name} holds {size:,} bytes in {counted(len(files), 'file')}, and the limit is "
            f"{max_bytes:,} bytes in {MAX_MEMBERS:,} files. It was not unpacked."
        )
    check_names([path.name, *(name for name, _ in files)], path.parent, path.name)
    for name, member in files:
        unix_mode = member.external_attr >> 16
        if stat.S_ISLNK(unix_mode):
            raise BenchError(f"{path.name} holds a link, {name!r}. It was not unpacked.")
    return dict(files)


def _is_hidden(name: str) -> bool:
    """Whether a member is a hidden file or folder, such as those that macOS adds."""
    parts = name.split("/")
    if ".." in parts:  # it must reach `check_names`, which refuses the whole archive
        return False
    return any(part != "." and part.startswith((".", "__MACOSX")) for part in parts)


def _is_unpacked(path: Path, member: zipfile.ZipInfo) -> bool:
    if not path.is_file() or path.stat().st_size != member.file_size:
        return False
    checksum = 0
    with path.open("rb") as content:
        while chunk := content.read(_CHUNK_BYTES):
            checksum = zlib.crc32(chunk, checksum)
    return checksum == member.CRC


def _extract(archive: zipfile.ZipFile, path: Path, members: dict[str, zipfile.ZipInfo]) -> None:
    if any(member.flag_bits & _ENCRYPTED for member in members.values()):
        raise NotImplementedError("it needs a password")
    drafts = path.with_name(".unpacking")
    shutil.rmtree(drafts, ignore_errors=True)  # left by a run that was killed
    total = sum(member.file_size for member in members.values())
    check_room(path.parent, total, f"unpacking {path.name}")
    drafts.mkdir()
    try:
        with progress_bar(f"Unpacking {path.name}, {total / 1e6:,.0f} MB", total) as advance:
            # Drafts are numbered, so that no loader can take one for a recording.
            for number, member in enumerate(members.values()):
                with archive.open(member) as source, (drafts / str(number)).open("wb") as draft:
                    shutil.copyfileobj(source, draft, _CHUNK_BYTES)
                advance(member.file_size)
        for number, name in enumerate(members):
            put_in_place(drafts / str(number), path.parent / name)
    finally:
        shutil.rmtree(drafts, ignore_errors=True)
