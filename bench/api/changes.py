"""Telling the user what a run left out or changed.

Exclusions are counted, and so are the notes that their source marked as routine. Every other note
is shown, since it may tell of a guess.
"""

import logging
import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence

from bench.data import Exclusion, FeatureTable
from bench.errors import abridge, counted
from bench.results import Result

log = logging.getLogger("bench")
_MAX_NAMES = 3
_ASK_FOR_DEBUG = "--debug lists all."


def report_results(results: Sequence[Result]) -> None:
    """Report the changes behind stored results."""
    exclusions = []
    notes = []
    routine_notes = []
    names: set[str] = set()
    results_with_counts = []
    for result in results:
        record = result.record
        exclusions += result.exclusions
        notes += record.notes
        routine_notes += record.routine_notes
        names.update(recording["recording"] for recording in record.recordings)
        if result.exclusions or record.routine_notes:
            results_with_counts.append(result)
    where = "`bench show ID` lists those of a result."
    if len({(*one.exclusions, *one.record.routine_notes) for one in results_with_counts}) == 1:
        where = f"`bench show {results_with_counts[0].id[:8]}` lists all."
    _report(exclusions, notes, routine_notes, names, where)


def report_table(table: FeatureTable) -> None:
    """Report the changes behind a table, for a command that stores no result."""
    names = set(table.recordings["recording"])
    _report(table.exclusions, table.notes, table.routine_notes, names, _ASK_FOR_DEBUG)


def report_changes(exclusions: Iterable[Exclusion], notes: Iterable[str]) -> None:
    """Report changes of which none is routine."""
    _report(exclusions, notes, routine_notes=(), names=(), where=_ASK_FOR_DEBUG)


def _report(
    exclusions: Iterable[Exclusion],
    notes: Iterable[str],
    routine_notes: Iterable[str],
    names: Collection[str],
    where: str,
) -> None:
    """`names` are those of the recordings, and `where` tells how to see all that is counted."""
    exclusions = list(dict.fromkeys(exclusions))
    notes = list(dict.fromkeys(notes))
    routine = set(routine_notes)
    if log.isEnabledFor(logging.DEBUG):
        for line in [*(f"Left out {exclusion}" for exclusion in exclusions), *notes]:
            log.warning("%s", line)
        return

    shown = [_abridge_names(note, names) for note in notes if note not in routine]
    for line in _merge_similar(shown):
        log.warning("%s", line)
    # A channel is left out for everyone, so it changes the method.
    channels = [exclusion for exclusion in exclusions if exclusion.kind == "channel"]
    for line in _channel_lines(channels):
        log.warning("%s", line)

    others = [exclusion for exclusion in exclusions if exclusion.kind != "channel"]
    sentences = []
    if others:
        sentences.append(f"Left out {_count_exclusions(others)}.")
    if routine:
        sentences.append(f"{counted(len(routine), 'routine note')}.")
    if routine or len(others) > 1:
        sentences.append(where)
    if sentences:
        log.log(logging.WARNING if others else logging.INFO, "%s", " ".join(sentences))


def _count_exclusions(exclusions: Sequence[Exclusion]) -> str:
    """Return how many of each kind were left out, and why if there is one reason."""
    if len(exclusions) == 1:
        return str(exclusions[0]).rstrip(".")
    counts: Counter[str] = Counter()
    for exclusion in exclusions:
        counts[exclusion.kind.removesuffix("s")] += exclusion.count
    text = ", ".join(counted(count, noun) for noun, count in counts.items())
    reasons = {exclusion.reason for exclusion in exclusions}
    if len(reasons) == 1:
        text += f": {reasons.pop().rstrip('.')}"
    return text


def _channel_lines(channels: Sequence[Exclusion]) -> list[str]:
    if len(channels) <= _MAX_NAMES:
        return [f"Left out {channel}" for channel in channels]
    first, *others = channels
    other_names = abridge(channel.name for channel in others)
    return [f"Left out {first}", f"Also left out: channels {other_names}. {_ASK_FOR_DEBUG}"]


def _abridge_names(note: str, names: Collection[str]) -> str:
    """Shorten the list of recordings that a note starts with, if it has one."""
    about, colon, text = note.partition(": ")
    listed = about.split(", ")
    if listed[0] not in names:
        return note
    return abridge(listed, _MAX_NAMES) + colon + text


def _merge_similar(notes: Iterable[str]) -> list[str]:
    """Return the notes, with one line for three or more that have the same wording."""
    by_wording = defaultdict(list)
    for note in notes:
        by_wording[_wording(note)].append(note)
    lines = []
    for similar in by_wording.values():
        if len(similar) > 2:
            shortest = min(similar, key=len)
            lines.append(f"{shortest}. {len(similar) - 1} more notes like this; {_ASK_FOR_DEBUG}")
        else:
            lines.extend(similar)
    return lines


def _wording(note: str) -> str:
    """Return the words between a recording's name and the first digit or colon."""
    _, _, after_name = note.partition(": ")
    first_words = re.split(r"[\d:]", after_name)[0]
    return first_words or note
