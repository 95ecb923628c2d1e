"""Listing the files of a public dataset on Mendeley Data."""

import json
from collections.abc import Callable, Iterator
from typing import Any
from urllib.parse import urlencode

import bench

_API = "https://data.mendeley.com/public-api/datasets"


def list_dataset(
    get: Callable[[str], bytes], dataset: str, version: int
) -> Iterator[bench.RemoteFile]:
    """Yield the files of one version, from all its folders."""
    listed = json.loads(get(f"{_API}/{dataset}/folders/{version}")) or []
    folders = {folder["id"]: folder for folder in listed}
    for key in ("root", *folders):
        query = urlencode({"folder_id": key, "version": version})
        for entry in json.loads(get(f"{_API}/{dataset}/files?{query}")):
            details = entry["content_details"]
            yield bench.RemoteFile(
                _path(key, folders) + entry["filename"],
                details["download_url"],
                entry.get("size"),
                sha256=details.get("sha256_hash"),
            )


def _path(key: str, folders: dict[str, Any]) -> str:
    path, unvisited = "", dict(folders)
    while folder := unvisited.pop(key, None):
        path, key = f"{folder['name']}/{path}", folder.get("parent_id")
    return path
