"""Listing the files of a public project on the Open Science Framework."""

import json
from collections.abc import Callable, Iterator

import bench

_API = "https://api.osf.io/v2/nodes"


def list_project(get: Callable[[str], bytes], project: str) -> Iterator[bench.RemoteFile]:
    """Yield the files in the project's own storage, from every folder and page."""
    waiting, seen = [("", f"{_API}/{project}/files/osfstorage/")], set()
    while waiting:
        folder, address = waiting.pop()
        if address in seen:
            raise bench.BenchError("the server's listing repeats itself")
        seen.add(address)
        page = json.loads(get(address))
        if following := page.get("links", {}).get("next"):
            waiting.append((folder, following))
        for entry in page["data"]:
            facts = entry["attributes"]
            name = folder + facts["name"]
            if facts["kind"] == "folder":
                inside = entry["relationships"]["files"]["links"]["related"]["href"]
                waiting.append((f"{name}/", inside))
            else:
                hashes = (facts.get("extra") or {}).get("hashes") or {}
                url, size = entry["links"]["download"], facts.get("size")
                yield bench.RemoteFile(name, url, size, hashes.get("md5"), hashes.get("sha256"))
