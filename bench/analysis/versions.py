"""Results of one dataset that ran on different data or code, as after a label was corrected."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from bench.errors import abridge
from bench.results import Result
from bench.store import recording_changes

_SHORT_ID_LENGTH = 8


@dataclass
class Versions:
    """Which results have an earlier or a later version.

    Attributes:
        tags: By id, words such as `earlier data` or `later code`.
        notes: What differs.
    """

    tags: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


def versions_of(results: Sequence[Result]) -> Versions:
    """Compare each result with the latest of its experiment, or else the latest of its dataset."""
    oldest_first = sorted(results, key=lambda result: result.record.created)
    latest_of_experiment = {_experiment_key(result): result for result in oldest_first}
    latest_of_dataset = {result.dataset: result for result in oldest_first}

    tags: dict[str, str] = {}
    earlier_ids: dict[tuple[Result, str], list[str]] = defaultdict(list)
    for result in oldest_first:
        latest = latest_of_experiment[_experiment_key(result)]
        was_rerun = latest is not result
        if not was_rerun:
            latest = latest_of_dataset[result.dataset]
        if latest is result:
            continue
        changes = _data_changes(result, latest, was_rerun)
        if changes or was_rerun:
            what_changed = "data" if changes else "code"
            tags.setdefault(latest.id, f"later {what_changed}")
            tags[result.id] = f"earlier {what_changed}"
            earlier_ids[latest, abridge(changes, 2)].append(result.id[:_SHORT_ID_LENGTH])

    notes = [_note(ids, latest, changes) for (latest, changes), ids in earlier_ids.items()]
    return Versions(tags, notes)


def _experiment_key(result: Result) -> tuple[str, str]:
    """Return a key that a rerun shares, even if its data lie in another folder."""
    settings = result.experiment.model_dump_json(exclude={"data", "remove_hum"})
    return result.dataset, settings


def _data_changes(result: Result, latest: Result, was_rerun: bool) -> list[str]:
    # Other settings may leave other recordings out, so only a rerun shows what is new or gone.
    changes = recording_changes(result.record, latest.record.recordings, was_rerun)
    if not changes and was_rerun and result.record.attributes != latest.record.attributes:
        return ["the covariates differ"]
    return changes


def _note(earlier_ids: list[str], latest: Result, changes: str) -> str:
    date_and_time = latest.record.created[:16].replace("T", " ")
    later = f"{latest.id[:_SHORT_ID_LENGTH]}, which is later ({date_and_time} UTC)"
    if changes:
        return f"The data of {abridge(earlier_ids)} differ from those of {later}: there, {changes}."
    return f"{abridge(earlier_ids)} ran on the same recordings as {later}, but with other code."
