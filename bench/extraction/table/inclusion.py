"""Deciding which recordings and channels enter a table, and saying why the others do not."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from bench.data import CLASS_NAMES, Exclusion, site
from bench.errors import BenchError, abridge
from bench.extraction.cached_blocks import Entry
from bench.extraction.recording.pipeline import BlockFacts

_MOST_LISTED = 3
_FEWEST_TO_REBUILD = 8  # channels, as `interpolate` needs


@dataclass(frozen=True, eq=False)
class Member:
    """A recording that enters the table."""

    entry: Entry
    facts: BlockFacts

    @property
    def name(self) -> str:
        return self.entry.source.name

    def sites(self, names: Sequence[str]) -> list[str]:
        return [site(name, self.facts.montage) for name in names]


def distinct_entries(entries: Sequence[Entry]) -> tuple[list[Entry], list[Exclusion]]:
    """Leave out failures, and all but the first of a dataset's identical signals."""
    kept, exclusions = [], []
    anywhere: dict[str, Entry] = {}
    in_dataset: dict[tuple[str, str], Entry] = {}
    for entry in entries:
        name = entry.source.name
        if entry.survey is None:
            exclusions.append(Exclusion("recording", name, entry.failure.removeprefix(f"{name}: ")))
            continue
        if entry.survey.is_flat:
            exclusions.append(Exclusion("recording", name, "flat on every channel"))
            continue
        twin = anywhere.setdefault(entry.survey.fingerprint, entry).source
        if twin.label != entry.source.label:
            raise BenchError(
                f"{twin.name} ({CLASS_NAMES[twin.label]}) and {name} "
                f"({CLASS_NAMES[entry.source.label]}) hold identical signals under different "
                "labels. Remove or relabel one."
            )
        first = in_dataset.setdefault((entry.listing.name, entry.survey.fingerprint), entry)
        if first is entry:
            kept.append(entry)
        else:
            exclusions.append(Exclusion("recording", name, f"duplicate of {first.source.name}"))
    return kept, exclusions


def check_alike(members: Sequence[Member]) -> None:
    """Refuse recordings whose features could not be compared."""
    if rates := _disagreement(members, lambda facts: f"{facts.sfreq:g} Hz"):
        lowest = min(member.facts.sfreq for member in members)
        raise BenchError(
            f"the recordings have different rates ({rates}), and features depend on the rate. "
            f"Put resample:sfreq={lowest:g} first in --preprocess."
        )
    if units := _disagreement(members, lambda facts: facts.unit):
        raise BenchError(
            f"the recordings have different units ({units}). Add zscore to --preprocess."
        )


def _disagreement(members: Sequence[Member], aspect: Callable[[BlockFacts], str]) -> str:
    names = defaultdict(list)
    for member in members:
        names[aspect(member.facts)].append(member.name)
    described = [f"{value}: {abridge(its, _MOST_LISTED)}" for value, its in names.items()]
    return "; ".join(described) if len(names) > 1 else ""


def shared_channels(members: Sequence[Member]) -> tuple[dict[str, str], list[Exclusion]]:
    """Return the sites that are live in every recording, with the first one's spelling."""
    live = [set(member.sites(member.facts.channels)) for member in members]
    flat = [set(member.sites(member.facts.flat_channels)) for member in members]
    spellings: dict[str, str] = {}
    for member in members:
        names = [*member.facts.channels, *member.facts.flat_channels]
        spellings = dict(zip(member.sites(names), names, strict=True)) | spellings
    shared, exclusions = {}, []
    for place, spelling in spellings.items():
        lacking = [
            (m.name, place in f)
            for m, ok, f in zip(members, live, flat, strict=True)
            if place not in ok
        ]
        if not lacking:
            shared[place] = spelling
            continue
        reasons = [
            f"{state} {_which(names, len(members))}"
            for state, is_flat in (("flat in", True), ("missing from", False))
            if (names := [name for name, its_flat in lacking if its_flat == is_flat])
        ]
        advice = rebuilding_advice(len(spellings)) * any(is_flat for _, is_flat in lacking)
        exclusions.append(Exclusion("channel", spelling, "; ".join(reasons) + advice))
    if not shared:
        raise BenchError(
            f"no channel carries a signal in every recording ({abridge(map(str, exclusions), 2)}). "
            "Give the channels the same names in every file, or remove the odd files."
        )
    return {
        place: shared[place]
        for place in members[0].sites(members[0].facts.channels)
        if place in shared
    }, exclusions


def rebuilding_advice(channels: int) -> str:
    """Return what to add to a word on flat channels, in a recording that has this many."""
    return "; interpolate in --preprocess rebuilds flat channels" * (channels >= _FEWEST_TO_REBUILD)


def _which(names: Sequence[str], total: int) -> str:
    return "every recording" if len(names) == total else abridge(names, _MOST_LISTED)


def gather_notes(members: Sequence[Member]) -> list[str]:
    """Return each note once, with the recordings that it is about."""
    about = defaultdict(list)
    for member in members:
        for note in member.facts.notes:
            about[note].append(member.name)
    return [
        f"{'Every recording' if len(names) == len(members) else ', '.join(names)}: {note}"
        for note, names in about.items()
    ]
