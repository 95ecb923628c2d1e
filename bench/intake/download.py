"""Downloading over HTTP. A file gets its name only once it is whole and checked."""

import hashlib
import logging
import time
import zipfile
from collections.abc import Callable, Iterable
from http import HTTPStatus
from itertools import chain
from pathlib import Path
from typing import TypeVar
from urllib.parse import urlsplit

import requests

from bench.data import RemoteFile
from bench.errors import BenchError
from bench.intake.answers import (
    DownloadError,
    TransientError,
    WaitError,
    check_not_web_page,
    retry_after,
    status_error,
)
from bench.intake.destination import check_room, put_in_place

log = logging.getLogger("bench")
RETRY_SECONDS = (1.0, 3.0, 9.0)
_MAX_PAUSE_SECONDS = 300
_MAX_LISTING_BYTES = 50_000_000
_MAX_UNLISTED_BYTES = 20_000_000_000  # for a file whose size the listing does not give
_TIMEOUT_SECONDS = 60
_CHUNK_BYTES = 1 << 16
_T = TypeVar("_T")
_OnProgress = Callable[[float], None]  # it is told what share of a file is here


class Server:
    """A dataset's hosts. A mirror takes the place of each one's scheme and name."""

    def __init__(self, session: requests.Session, mirror: str | None = None) -> None:
        if mirror and not (mirror.startswith(("http://", "https://")) and urlsplit(mirror).netloc):
            raise BenchError(f"--mirror {mirror}: give an address such as https://host/path")
        self._session = session
        self._mirror = mirror
        self._asked_pause = 0.0  # from the last answer; it holds for the next file too

    def get(self, url: str) -> bytes:
        """Return a listing or another small file."""
        return self._retry(lambda: self._get_once(url), url)

    def _get_once(self, url: str) -> bytes:
        content = bytearray()
        with self._request(url) as response:
            for chunk in response.iter_content(_CHUNK_BYTES):
                content += chunk
                if len(content) > _MAX_LISTING_BYTES:
                    raise DownloadError(f"the listing is over {_MAX_LISTING_BYTES:,} bytes")
        first_bytes = bytes(content[:_CHUNK_BYTES])
        check_not_web_page(response, first_bytes, self._printable(url), may_be_page=True)
        return bytes(content)

    def download(self, file: RemoteFile, destination: Path, on_progress: _OnProgress) -> None:
        """Write a file, going on from any part of it that is already here."""
        part = destination.with_name(f".{destination.name}.part")
        destination.parent.mkdir(parents=True, exist_ok=True)
        self._retry(lambda: self._download_once(file, part, on_progress), file.url)
        put_in_place(part, destination)

    def _download_once(self, file: RemoteFile, part: Path, on_progress: _OnProgress) -> None:
        """Get the rest of the file into `part`, and check it."""
        bytes_here = part.stat().st_size if part.exists() else 0
        size = file.size
        if size is None or bytes_here == 0 or bytes_here < size:
            with self._request(file.url, start=bytes_here) as response:
                size = self._receive(response, file, part, bytes_here, on_progress)
            bytes_here = part.stat().st_size
        if size is not None and bytes_here < size:
            raise TransientError(f"it ended after {bytes_here:,} of {size:,} bytes")
        if not is_whole(part, file):
            part.unlink()
            if file.size is not None or file.md5 or file.sha256:
                raise TransientError("its size or checksum is not the listed one")
            raise TransientError("it is no ZIP archive")

    def _receive(
        self,
        response: requests.Response,
        file: RemoteFile,
        part: Path,
        bytes_here: int,
        on_progress: _OnProgress,
    ) -> int | None:
        """Write an answer's content, and return the size of the whole file if that is known."""
        address = self._printable(file.url)
        # A server may ignore the range that was asked for, and send the whole file.
        start = bytes_here if response.status_code == HTTPStatus.PARTIAL_CONTENT else 0
        if start and not response.headers.get("Content-Range", "").startswith(f"bytes {start}-"):
            raise DownloadError(f"{address}: the server sent another part than was asked for")
        # The part is opened only once the answer is known to be the file.
        chunks = _checked_chunks(response, file, address)
        if file.size is not None:
            _write(chunks, part, start, file.size, max_bytes=file.size, on_progress=on_progress)
            return file.size

        max_bytes = file.unpack_limit or _MAX_UNLISTED_BYTES
        too_large = DownloadError(f"{address}: it is over the limit of {max_bytes:,} bytes")
        size = _announced_size(response, start)
        if size is not None:
            if size > max_bytes:
                raise too_large
            check_room(part.parent, size - bytes_here, file.name)
        _write(chunks, part, start, size, max_bytes=max_bytes, on_progress=on_progress)
        if part.stat().st_size > max_bytes:
            part.unlink()
            raise too_large
        return size

    def _request(self, url: str, start: int = 0) -> requests.Response:
        """Ask for a file from the byte `start` on, and raise if the answer brings none."""
        self._wait_as_asked(url)
        headers = {"Accept-Encoding": "identity"}
        if start:
            headers["Range"] = f"bytes={start}-"
        response = self._session.get(
            self._mirrored(url), headers=headers, stream=True, timeout=_TIMEOUT_SECONDS
        )
        if response.status_code in (HTTPStatus.OK, HTTPStatus.PARTIAL_CONTENT):
            return response
        response.close()
        if start and response.status_code == HTTPStatus.REQUESTED_RANGE_NOT_SATISFIABLE:
            return self._request(url)
        self._asked_pause = retry_after(response)
        raise status_error(response, self._printable(url))

    def _wait_as_asked(self, url: str) -> None:
        if self._asked_pause > _MAX_PAUSE_SECONDS:
            minutes = self._asked_pause / 60
            raise WaitError(
                f"{self._printable(url)}: the server asks to wait {minutes:,.0f} minutes"
            )
        if self._asked_pause:
            log.info("Waiting %.0f s, as the server asks", self._asked_pause)
            time.sleep(self._asked_pause)
            self._asked_pause = 0.0

    def _retry(self, attempt: Callable[[], _T], url: str) -> _T:
        """Try once, and again after each of `RETRY_SECONDS`, while the failure may be transient."""
        for pause in RETRY_SECONDS:
            try:
                return attempt()
            except (TransientError, requests.RequestException):
                if not self._asked_pause:  # otherwise the next request waits for that long
                    time.sleep(pause)
        try:
            return attempt()
        except TransientError as error:
            raise DownloadError(f"{self._printable(url)}: {error}") from error
        except requests.RequestException as error:
            cause = f"the connection failed ({type(error).__name__})"
            raise DownloadError(f"{self._printable(url)}: {cause}") from error

    def _mirrored(self, url: str) -> str:
        if not self._mirror:
            return url
        path = urlsplit(url)._replace(scheme="", netloc="").geturl()
        return f"{self._mirror.rstrip('/')}/{path.lstrip('/')}"

    def _printable(self, url: str) -> str:
        """Return the address for a message, without any password or query."""
        parts = urlsplit(self._mirrored(url))
        _, _, host = parts.netloc.rpartition("@")
        return f"{parts.scheme}://{host}{parts.path}"


def _checked_chunks(response: requests.Response, file: RemoteFile, address: str) -> Iterable[bytes]:
    """Return an answer's content, unless its first chunk shows that it is not the file."""
    chunks = response.iter_content(_CHUNK_BYTES)
    first_chunk = next(chunks, b"")
    if not first_chunk and file.size != 0:
        raise TransientError("the server sent nothing")
    may_be_page = file.name.lower().endswith((".html", ".htm"))
    check_not_web_page(response, first_chunk, address, may_be_page)
    return chain([first_chunk], chunks)


def _announced_size(response: requests.Response, start: int) -> int | None:
    """Return the size of the whole file by the headers. A compressed answer does not tell it."""
    length = response.headers.get("Content-Length", "")
    if length.isdecimal() and "Content-Encoding" not in response.headers:
        return start + int(length)
    return None


def _write(
    chunks: Iterable[bytes],
    part: Path,
    start: int,
    size: int | None,
    *,
    max_bytes: int,
    on_progress: _OnProgress,
) -> None:
    """Write chunks from the byte `start` on. Stop as soon as the file is over `max_bytes`."""
    with part.open("ab" if start else "wb") as output:
        for chunk in chunks:
            output.write(chunk)
            if output.tell() > max_bytes:
                break
            on_progress(output.tell() / size if size else 0)


def is_whole(path: Path, file: RemoteFile) -> bool:
    """Whether a file here has the listed size and checksum."""
    if not path.is_file():
        return False
    if file.size is not None and path.stat().st_size != file.size:
        return False
    if file.sha256:
        return _checksum(path, "sha256") == file.sha256.lower()
    if file.md5:
        return _checksum(path, "md5") == file.md5.lower()
    # An archive has checksums of its own, which unpacking tests.
    return file.unpack_limit is None or zipfile.is_zipfile(path)


def _checksum(path: Path, algorithm: str) -> str:
    with path.open("rb") as content:
        digest = hashlib.file_digest(content, lambda: hashlib.new(algorithm, usedforsecurity=False))
    return digest.hexdigest()
