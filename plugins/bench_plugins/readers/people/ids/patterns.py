"""Patterns that the user gives for files' names: which files to take, and where the id stands."""

import re
from collections import defaultdict
from collections.abc import Sequence
from fnmatch import fnmatchcase
from pathlib import Path

import bench
from bench_plugins.readers.formats.recordings import stem
from bench_plugins.readers.people.ids.occasions import normal
from bench_plugins.readers.people.ids.spelling import words_of
from bench_plugins.readers.tables.cells import listed

ASK_FOR_PATTERN = (
    "Say where the id stands, as in id_pattern={subject}_* or id_pattern=*_{subject}, or list the "
    "files in a participants table with a `file` column."
)
_CONDITIONS = (
    {"eyes closed": r"ec|(eyes?)?closed?", "eyes open": r"eo|(eyes?)?open", "task": "task"},
    {"rest": r"rest(ing)?(state)?", "task": "task"},
    {"before": r"pre|baseline|before", "after": r"post|follow(up)?|after"},
)


def choose_files(
    root: Path, paths: Sequence[Path], match: Sequence[str]
) -> tuple[list[Path], list[str]]:
    """Return the files that fit any pattern, and a statement on the rest."""
    if not match or not paths:
        return list(paths), []
    chosen = [path for path in paths if matches(path.relative_to(root), match)]
    if not chosen:
        raise bench.BenchError(
            f"no recording fits match={'+'.join(match)}. They have names such as "
            f"{listed((path.relative_to(root).as_posix() for path in paths), 3)}."
        )
    return chosen, [f"match={'+'.join(match)} chose {len(chosen)} of {len(paths)} files."]


def matches(name: Path, match: Sequence[str]) -> bool:
    """Whether a file's name or path fits a pattern. One with no `*` may be a word of the path."""
    forms = [normal(form).casefold() for form in (name.name, stem(name), name.as_posix())]
    words = f" {' '.join(words_of(name.as_posix()))} "
    return any(
        any(fnmatchcase(form, normal(pattern).casefold()) for form in forms)
        or (not set(pattern) & set("*?[") and f" {' '.join(words_of(pattern))} " in words)
        for pattern in match
    )


def id_by_pattern(name: Path, pattern: str) -> str:
    """Return what stands for `{subject}` in a file's name, or in the end of its path."""
    for form in (name.with_name(stem(name) or name.name), name):
        if found := part_by_pattern(form.as_posix(), pattern):
            return found
    raise bench.BenchError(
        f"{name.as_posix()} does not fit id_pattern={pattern}. Change the pattern, or leave the "
        "file out with match=PATTERN."
    )


def part_by_pattern(text: str, pattern: str) -> str | None:
    """Return what stands for `{subject}` in a text, if it fits."""
    if pattern.count("{subject}") != 1:
        raise bench.BenchError("id_pattern= needs {subject} once, as in id_pattern=*_{subject}")
    before, after = (
        re.escape(part).replace(r"\*", "[^/]*").replace(r"\?", "[^/]")
        for part in normal(pattern).split("{subject}")
    )
    # A star takes as much as it can, but never a part of the id's number. Only if nothing else
    # fits may the id be letters that touch a number, as `anna` does in `anna1`.
    for own in (r"(?<!\d)([^/]+?)(?!\d)", r"([^/\d]+?)"):
        if found := re.fullmatch(f"(?:.*/)?{before}{own}{after}", normal(text), re.IGNORECASE):
            return found[1]
    return None


def pooling_notes(sources: Sequence[bench.Source], fix: str) -> list[str]:
    """Warn if the recordings' names tell conditions apart, since a run pools them all."""
    words = {source.name: _plain_words(source.name) for source in sources}
    found: list[str] = []
    for conditions in _CONDITIONS:
        seen = [
            next(
                (c for c, form in conditions.items() if any(re.fullmatch(form, w) for w in own)), ""
            )
            for own in words.values()
        ]
        if len(kinds := sorted(set(seen) - {""})) > 1:
            found = found or kinds
    by_person = defaultdict(list)
    for source in sources:
        by_person[source.subject].append(words[source.name])
    varying = [set.union(*own) - set.intersection(*own) for own in by_person.values()]
    shared = {word for word in set().union(*varying) if sum(word in own for own in varying) > 1}
    if not (found := found or sorted(word for word in shared if len(word) > 1)):
        return []
    return [f"The names tell conditions apart ({listed(found)}), and all are pooled. {fix}"]


def _plain_words(name: str) -> set[str]:
    bare = Path(name).with_name(stem(Path(name)) or name).as_posix()
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|\btask-|(?<=_)task-", " ", bare)
    return {word for word in words_of(spaced) if not word.isdigit()}
