"""Downloading the files that a dataset's `fetch` function lists."""

import inspect
import logging
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from importlib.metadata import version
from pathlib import Path

import filelock
import requests

from bench.data import RemoteFile
from bench.errors import BenchError, abridge, blame, counted
from bench.execution import progress_bar
from bench.extraction import list_cohort
from bench.intake.answers import BlockedError, DownloadError, GoneError, LoginError, WaitError
from bench.intake.destination import check_names, check_room
from bench.intake.download import Server, is_whole
from bench.intake.unpacking import unpack
from bench.plugin import DISTRIBUTION, Step

log = logging.getLogger("bench")
_MAX_FAILURES_IN_A_ROW = 3
_ADDRESS = re.compile(r"https?://\S*[\w/]")


@dataclass
class Fetched:
    """The names of a dataset's files, by what became of them."""

    downloaded: list[str] = field(default_factory=list)
    present: list[str] = field(default_factory=list)
    gone: list[str] = field(default_factory=list)
    failed: dict[str, DownloadError] = field(default_factory=dict)
    unpacked: int = 0


def fetch_files(step: Step, root: Path | None, mirror: str | None = None) -> Fetched:
    """Download what the dataset needs with these parameters, and what its folder lacks."""
    if step.traits.fetch is None or root is None:
        cause = "has no files" if root is None else "cannot be downloaded by bench"
        raise BenchError(f"{step.spec.name} {cause}. {step.traits.obtain}".strip())
    if root.is_file():
        raise BenchError(f"{root} is a file. Name a folder to download into with --data.")
    address = _ADDRESS.search(step.traits.obtain)
    host = address[0] if address else "its host"
    log.info("%s comes from %s, whose terms of use apply.", step.spec.name, host)
    by_hand = f"download the files by hand from {host} and put them in {root}"
    with requests.Session() as session:
        # Mendeley Data refuses the name that Python's libraries give themselves.
        session.headers["User-Agent"] = f"{DISTRIBUTION}/{version(DISTRIBUTION)}"
        server = Server(session, mirror)
        try:
            files = _list_files(step.traits.fetch, step, server)
        except BenchError as error:
            raise BenchError(f"{str(error).rstrip('.')}. {_advice(error, by_hand)}") from error
        check_names((file.name for file in files), root, "the listing")
        archives = {file.name: file.unpack_limit for file in files if file.unpack_limit is not None}
        if archives:
            by_hand += ", where this command will unpack them"
        root.mkdir(parents=True, exist_ok=True)
        try:
            with filelock.FileLock(root / ".fetch.lock", blocking=False):
                fetched = _download(files, root, server)
                _check_arrival(fetched, len(files), step, by_hand)
                fetched.unpacked = _unpack_all(archives, fetched.gone, root)
        except filelock.Timeout:
            raise BenchError(f"another download into {root} is running; wait for it") from None
    _warn_of_missing_people(step, root, by_hand)
    return fetched


def _list_files(
    fetch: Callable[..., Sequence[RemoteFile]], step: Step, server: Server
) -> list[RemoteFile]:
    """Call a plugin's `fetch` with `get`, and with the dataset's parameters that it names."""
    names = list(inspect.signature(fetch).parameters)[1:]
    with blame(f"cannot list the files of {step.spec.name}"):
        parameters = {name: step.values[name] for name in names}
        files = fetch(server.get, **parameters)
        return list(dict.fromkeys(files))


def _download(files: Sequence[RemoteFile], root: Path, server: Server) -> Fetched:
    """Download the files that are not here yet, and give up early if the server keeps failing."""
    fetched = Fetched(present=[file.name for file in files if is_whole(root / file.name, file)])
    missing = [file for file in files if file.name not in fetched.present]
    sizes = [file.size or 0 for file in missing]
    check_room(root, sum(sizes), "the download")
    title = f"Downloading {counted(len(missing), 'file')}"
    if all(file.size is not None for file in missing):
        title += f", {sum(sizes) / 1e6:,.0f} MB"
        weights = sizes
    else:
        weights = [1] * len(missing)
    failures_in_a_row = 0
    with progress_bar(title, sum(weights)) as advance:
        progress = _Progress(advance)
        for file, weight in zip(missing, weights, strict=True):
            progress.start_file(weight)
            try:
                server.download(file, root / file.name, progress.show_share)
                fetched.downloaded.append(file.name)
                failures_in_a_row = 0
            except GoneError:
                fetched.gone.append(file.name)
            except DownloadError as error:
                fetched.failed[file.name] = error
                failures_in_a_row += 1
                holds_for_all_files = isinstance(error, LoginError | WaitError)
                if holds_for_all_files or failures_in_a_row == _MAX_FAILURES_IN_A_ROW:
                    break
    return fetched


class _Progress:
    """Moves one progress bar through several files, each of which has a weight in it."""

    def __init__(self, advance: Callable[[float], None]) -> None:
        self._advance = advance
        self._position = 0.0
        self._earlier_weight = 0
        self._file_weight = 0

    def start_file(self, weight: int) -> None:
        self._earlier_weight += self._file_weight
        self._file_weight = weight

    def show_share(self, share_of_file: float) -> None:
        position = self._earlier_weight + share_of_file * self._file_weight
        self._advance(position - self._position)
        self._position = position


def _check_arrival(fetched: Fetched, n_listed: int, step: Step, by_hand: str) -> None:
    if len(fetched.gone) == n_listed:
        raise BenchError(f"the server has none of the files of {step.spec}. Try to {by_hand}.")
    if fetched.gone:
        log.warning("Listed, but gone from the server: %s", abridge(fetched.gone))
    if fetched.failed:
        n_missing = n_listed - len(fetched.downloaded) - len(fetched.present) - len(fetched.gone)
        name, error = list(fetched.failed.items())[-1]  # the last is what stopped the download
        raise BenchError(
            f"{n_missing} of {n_listed} files did not arrive, such as {name} ({error}). "
            f"What did arrive is kept. {_advice(error, by_hand)}"
        )


def _unpack_all(max_bytes_by_archive: Mapping[str, int], gone: Sequence[str], root: Path) -> int:
    """Unpack the archives that arrived, and return how many files that wrote."""
    n_files = 0
    for name, max_bytes in max_bytes_by_archive.items():
        if name not in gone:
            n_files += unpack(root / name, max_bytes)
    return n_files


def _advice(error: BenchError, by_hand: str) -> str:
    if isinstance(error, LoginError):
        return f"Log in with a browser, {by_hand}."
    again = "again later" if isinstance(error, BlockedError | WaitError) else "again"
    return f"Run the command {again}: it goes on from where it stopped. Or {by_hand}."


def _warn_of_missing_people(step: Step, root: Path, by_hand: str) -> None:
    """A host may list too few files without any error, so ask the dataset whom it finds."""
    try:
        listing = list_cohort(step, root)
    except BenchError as error:
        log.warning("The download is done, but the dataset does not open: %s", error)
        return
    expected = listing.cohort.expected
    if not expected:
        return
    labels = {source.subject: source.label for source in listing.cohort.sources}
    counts = listing.target.class_counts(labels.values())
    if any(count < n_expected for count, n_expected in zip(counts, expected, strict=True)):
        log.warning(
            "Too few files arrived: they hold %s people, and a whole copy has %s. "
            "For the rest, %s.",
            listing.target.describe_counts(counts),
            " and ".join(map(str, expected)),
            by_hand,
        )
