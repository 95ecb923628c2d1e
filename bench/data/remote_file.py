"""What a dataset's `fetch` function lists."""

from dataclasses import dataclass


@dataclass(frozen=True)
class RemoteFile:
    """One file to download.

    Attributes:
        name: Its path within the dataset's folder, with `/` between the parts.
        url: Where it is.
        size: Its length in bytes.
        md5: Its checksum in hexadecimal, if the host publishes one.
    """

    name: str
    url: str
    size: int
    md5: str | None = None
