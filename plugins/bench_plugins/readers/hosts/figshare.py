"""Listing the files of a public figshare article."""

import json
from collections.abc import Callable
from itertools import count
from typing import Any

import bench

_API = "https://api.figshare.com/v2/articles"
_PAGE_SIZE = 100


def list_article(get: Callable[[str], bytes], article: int, version: int) -> list[bench.RemoteFile]:
    """Return the files of one version, from every page of the listing."""
    address = f"{_API}/{article}/versions/{version}"
    try:
        entries = _read_pages(get, f"{address}/files")
    except FileNotFoundError:  # a mirror may hold only the article, which can embed as few as 10
        entries = json.loads(get(address))["files"]
    files: dict[str, bench.RemoteFile] = {}
    for position, entry in enumerate(entries):
        name = entry["name"]
        if name.lower() in files:  # figshare lets two files share a name
            name = f"{entry.get('id', position)}_{name}"
        md5 = entry.get("computed_md5") or None
        files[name.lower()] = bench.RemoteFile(name, entry["download_url"], entry["size"], md5)
    return list(files.values())


def _read_pages(get: Callable[[str], bytes], address: str) -> list[Any]:
    entries: dict[str, Any] = {}
    longest_page = 0  # the server may give smaller pages than were asked for
    for number in count(1):
        page = json.loads(get(f"{address}?page={number}&page_size={_PAGE_SIZE}"))
        longest_page = max(longest_page, len(page))
        n_before = len(entries)
        entries |= {entry["download_url"]: entry for entry in page}
        if len(page) < longest_page or len(entries) == n_before:
            break
    return list(entries.values())
