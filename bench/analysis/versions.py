"""Results of one dataset that ran on different data or code, as after a label was corrected."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from bench.errors import abridge
from bench.results import Result
from bench.store import recording_changes


@dataclass
class Versions:
    """A word for each result that has an earlier or later version, by id, and what differs."""

    tags: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


def versions_of(results: Sequence[Result]) -> Versions:
    """Set each result against the latest of its experiment, or else of its dataset."""
    in_order = sorted(results, key=lambda result: result.record.created)
    of_experiment = {_settings(result): result for result in in_order}
    of_dataset = {result.dataset: result for result in in_order}
    earlier: dict[tuple[Result, str], list[str]] = defaultdict(list)
    versions = Versions()
    for result in in_order:
        twin = of_experiment[_settings(result)]
        latest = twin if twin is not result else of_dataset[result.dataset]
        # Other settings may leave other recordings out, so only a twin shows what is new or gone.
        changes = recording_changes(result.record, latest.record.recordings, latest is twin)
        if not changes and latest is twin and result.record.attributes != twin.record.attributes:
            changes = ["the covariates differ"]
        if latest is not result and (changes or latest is twin):
            what = "data" if changes else "code"
            versions.tags.setdefault(latest.id, f"later {what}")
            versions.tags[result.id] = f"earlier {what}"
            earlier[latest, abridge(changes, 2)].append(result.id[:8])
    for (latest, changes_text), ids in earlier.items():
        when = (
            f"{latest.id[:8]}, which is later ({latest.record.created[:16].replace('T', ' ')} UTC)"
        )
        versions.notes.append(
            f"The data of {abridge(ids)} differ from those of {when}: there, {changes_text}."
            if changes_text
            else f"{abridge(ids)} ran on the same recordings as {when}, but with other code."
        )
    return versions


def _settings(result: Result) -> tuple[str, str]:
    settings = result.experiment.model_dump_json(exclude={"data", "remove_hum"})
    return result.dataset, settings
