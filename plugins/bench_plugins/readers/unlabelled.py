"""Recordings that come with no labels: files, folders and objects in memory."""

import os
import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import bench
from bench_plugins.readers.formats.electrodes import choose_electrodes
from bench_plugins.readers.formats.hints import Hints, Unit
from bench_plugins.readers.formats.mne_formats import from_mne_object
from bench_plugins.readers.formats.recordings import is_readable, recording_source, stem
from bench_plugins.readers.inventory import second_exports, take_inventory
from bench_plugins.readers.people.ids.naming import people_in, person_in
from bench_plugins.readers.people.ids.patterns import choose_files
from bench_plugins.readers.people.ids.spelling import Key
from bench_plugins.readers.people.participants import find_table

_NOBODY = re.compile(r"x*|0|none|unknown|no.?name|.*anonym.*", re.IGNORECASE)


def unlabelled(
    items: Sequence[Any],
    sfreq: float | None,
    unit: Unit | None,
    channels: tuple[str, ...],
    keep: tuple[str, ...],
    variable: str | None,
    match: tuple[str, ...],
    id_pattern: str | None,
) -> bench.Cohort:
    """Each recording is a person of its own, unless `id_pattern` says who is who.

    The attributes of an MNE object number the person that its header and its file's name suggest.
    """
    hints = Hints(sfreq, unit, channels, keep, variable=variable)
    sources, exclusions = [], []
    paths: list[Path] = []
    signs = _signs(items)
    for position, item in enumerate(items):
        if not isinstance(item, str | os.PathLike):
            source = _of_object(item, str(position), replace(hints, drop_bad=True))
            sources.append(replace(source, attributes=signs[position]))
        elif not (path := Path(item).expanduser().absolute()).exists():
            raise bench.BenchError(f"{item} does not exist")
        elif path.is_dir() and not is_readable(path):
            found = take_inventory(path, list(filter(None, [find_table(path, None)])))
            own = choose_files(path, found.recordings, match)[0]
            unread = found.unread | second_exports(own)
            paths += [each for each in own if each not in unread]
            exclusions += [bench.Exclusion("recording", p.name, why) for p, why in unread.items()]
        else:
            paths.append(path)
    if paths := list(dict.fromkeys(paths)):
        root = Path(os.path.commonpath([path.parent for path in paths]))
        names = [path.relative_to(root) for path in paths]
        subjects = [(name.parent / stem(name)).as_posix() for name in names]
        if id_pattern:
            subjects = people_in(names, [""] * len(names), id_pattern)
        sources += [
            recording_source(root, path, subject, bench.HEALTHY, hints)
            for path, subject in zip(paths, subjects, strict=True)
        ]
    return bench.Cohort(sources, exclusions)


def _is_mne(item: Any) -> bool:
    return hasattr(item, "info") and hasattr(item, "get_data") and not hasattr(item, "nave")


def _of_object(item: Any, name: str, hints: Hints) -> bench.Source:
    if not _is_mne(item) and not isinstance(item, bench.Recording):
        raise bench.BenchError(
            f"item {name} is a {type(item).__name__}, not a path or MNE's Raw or Epochs"
        )
    try:  # now, since the object may change later
        recording = from_mne_object(item, hints) if _is_mne(item) else _only_eeg(item, hints)
    except bench.BenchError as error:
        raise bench.BenchError(f"item {name}: {error}") from None
    return bench.Source(name, name, bench.HEALTHY, partial(bench.Recording.replace, recording))


def _only_eeg(recording: bench.Recording, hints: Hints) -> bench.Recording:
    """The names stay as they were given."""
    chosen = choose_electrodes(recording.channels, hints, any_name=True)
    notes = (*recording.notes, *chosen.notes)
    return recording.pick(chosen.rows).replace(notes=notes, other_channels=chosen.others)


def _signs(items: Sequence[Any]) -> list[dict[str, float]]:
    """Number the people, since a header or a file's name may hold a real name."""
    headers = list(map(_person_in_header, items))
    if len(items) > 2 and len(set(headers)) == 1:  # an exporter's filler
        headers = [()] * len(items)
    files = list(map(_file_of, items))
    root = os.path.commonpath([file.parent for file in files if file] or [Path()])
    named = [_person_in_name(file.relative_to(root)) if file else () for file in files]
    numbers: dict[Key, float] = {}
    return [
        {
            sign: numbers.setdefault(key, len(numbers))
            for sign, key in (("subject_info", header), ("file names", name))
            if key
        }
        for header, name in zip(headers, named, strict=True)
    ]


def _person_in_header(item: Any) -> Key:
    stated = (item.info.get("subject_info") if _is_mne(item) else None) or {}
    for fields in (("his_id",), ("id",), ("first_name", "last_name")):
        texts = (str(stated.get(field) or "") for field in fields)
        if key := bench.subject_key(
            " ".join(text for text in texts if not _NOBODY.fullmatch(text))
        ):
            return key
    return ()


def _file_of(item: Any) -> Path | None:
    names = getattr(item, "filenames", None) or [getattr(item, "filename", None)]
    return Path(names[0]).absolute() if names[0] else None


def _person_in_name(name: Path) -> Key:
    try:
        return bench.subject_key(person_in(name))
    except bench.BenchError:  # it names two people, but two objects of one file still show
        return (name.as_posix(),)
