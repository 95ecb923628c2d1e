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
    query, seen = {"list-type": "2", "prefix": prefix}, set()
    while True:
        page = ElementTree.fromstring(get(f"{bucket}?{urlencode(query)}"))
        for item in page.iterfind("{*}Contents"):
            key, tag = item.findtext("{*}Key", ""), item.findtext("{*}ETag", "").strip('"')
            # The tag of a file that was uploaded in parts is not its MD5.
            md5 = tag if re.fullmatch(r"[0-9a-f]{32}", tag) else None
            size = int(item.findtext("{*}Size", ""))
            yield bench.RemoteFile(key.removeprefix(prefix), f"{bucket}/{quote(key)}", size, md5)
        if not (token := page.findtext("{*}NextContinuationToken")):
            return
        if token in seen:
            raise bench.BenchError("the server's listing repeats itself")
        seen.add(token)
        query["continuation-token"] = token
