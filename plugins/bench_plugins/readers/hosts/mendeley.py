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
    listing = json.loads(get(f"{_API}/{dataset}/folders/{version}")) or []
    folders = {folder["id"]: folder for folder in listing}
    for folder_id in ("root", *folders):
        query = urlencode({"folder_id": folder_id, "version": version})
        for entry in json.loads(get(f"{_API}/{dataset}/files?{query}")):
            details = entry["content_details"]
            yield bench.RemoteFile(
                _folder_path(folder_id, folders) + entry["filename"],
                details["download_url"],
                entry.get("size"),
                sha256=details.get("sha256_hash"),
            )


def _folder_path(folder_id: str, folders: dict[str, Any]) -> str:
    """Return a folder's path with a final slash; that of the root is empty."""
    path = ""
    unvisited = dict(folders)  # so that a circle of parents ends
    while folder := unvisited.pop(folder_id, None):
        path = f"{folder['name']}/{path}"
        folder_id = folder.get("parent_id")
    return path
