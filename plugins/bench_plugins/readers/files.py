"""Finding a dataset's files."""

from pathlib import Path

import bench


def find_files(root: Path, *suffixes: str) -> list[Path]:
    """Return the files under `root` with these endings, in any letter case, in natural order.

    Hidden files, and the litter of macOS and Office, are passed over.
    """
    found = [
        path
        for path in root.rglob("*")
        if path.name.lower().endswith(suffixes)
        and not path.is_dir()
        and not any(
            part.startswith((".", "~$", "__MACOSX")) for part in path.relative_to(root).parts
        )
    ]
    return sorted(found, key=lambda path: bench.natural_order(path.relative_to(root).as_posix()))
