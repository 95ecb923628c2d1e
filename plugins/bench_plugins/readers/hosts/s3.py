"""Listing the files of a public S3 bucket."""

import re
from collections.abc import Callable, Iterator
from urllib.parse import quote, urlencode
from xml.etree import ElementTree

import bench


def list_bucket(
    get: Callable[[str], bytes], bucket: str, prefix: str
) -> Iterator[bench.RemoteFile]:
    """Yield the files below a prefix, named relative to it, from every page of the listing."""
    query = {"list-type": "2", "prefix": prefix}
    seen = set()
    while True:
        page = ElementTree.fromstring(get(f"{bucket}?{urlencode(query)}"))
        for entry in page.iterfind("{*}Contents"):
            key = entry.findtext("{*}Key", "")
            tag = entry.findtext("{*}ETag", "").strip('"')
            # The tag of a file that was uploaded in parts is not its MD5.
            md5 = tag if re.fullmatch(r"[0-9a-f]{32}", tag) else None
            size = int(entry.findtext("{*}Size", ""))
            yield bench.RemoteFile(key.removeprefix(prefix), f"{bucket}/{quote(key)}", size, md5)
        token = page.findtext("{*}NextContinuationToken")
        if not token:
            return
        if token in seen:
            raise bench.BenchError("the server's listing repeats itself")
        seen.add(token)
        query["continuation-token"] = token
