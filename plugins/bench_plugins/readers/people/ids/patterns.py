"""The user's `id_pattern=`, which says where the id stands in a name."""

import re
from pathlib import Path

import bench
from bench_plugins.readers.formats.recordings import stem
from bench_plugins.readers.people.spelling import normalise

ASK_FOR_PATTERN = (
    "Say where the id stands, as in id_pattern={subject}_* or id_pattern=*_{subject}, or list the "
    "files in a participants table with a `file` column."
)
# A star takes as much as it can, but never a part of the id's number. Only if nothing else fits
# may the id be letters that touch a number, as `anna` does in `anna1`.
_ID_FORMS = (r"(?<!\d)([^/]+?)(?!\d)", r"([^/\d]+?)")


def unclear_name(cause: str) -> bench.BenchError:
    """Return the error for files' names that can be read in two ways."""
    return bench.BenchError(f"{cause}. {ASK_FOR_PATTERN}")


def id_by_pattern(name: Path, pattern: str) -> str:
    """Return what stands for `{subject}` in a file's name, or in the end of its path."""
    without_ending = name.with_name(stem(name) or name.name)
    for form in (without_ending, name):
        subject = part_by_pattern(form.as_posix(), pattern)
        if subject:
            return subject
    raise bench.BenchError(
        f"{name.as_posix()} does not fit id_pattern={pattern}. Change the pattern, or leave the "
        "file out with match=PATTERN."
    )


def part_by_pattern(text: str, pattern: str) -> str | None:
    """Return what stands for `{subject}` in a text, if it fits."""
    if pattern.count("{subject}") != 1:
        raise bench.BenchError("id_pattern= needs {subject} once, as in id_pattern=*_{subject}")
    before, after = map(_wildcards_to_regex, normalise(pattern).split("{subject}"))
    for id_form in _ID_FORMS:
        regex = f"(?:.*/)?{before}{id_form}{after}"
        if match := re.fullmatch(regex, normalise(text), re.IGNORECASE):
            return match[1]
    return None


def _wildcards_to_regex(pattern: str) -> str:
    return re.escape(pattern).replace(r"\*", "[^/]*").replace(r"\?", "[^/]")
