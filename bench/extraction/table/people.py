"""Telling who is who. Ids that may be one human are joined, so that no split parts them."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from itertools import combinations

from bench.errors import abridge
from bench.extraction.cached_blocks import Entry
from bench.extraction.datasets import Listing


def person_keys(entries: Sequence[Entry]) -> dict[Entry, str]:
    """Name each recording's person. Give the duplicates too, since they tie two ids together."""
    joined = join_people((entry.person, sign) for entry in entries for sign in _signs(entry))
    return {entry: joined.get(entry.person, entry.person) for entry in entries}


def join_people(signs: Iterable[tuple[str, Hashable]]) -> dict[str, str]:
    """From pairs of an id and what only one human has, return the first id of each human."""
    owners: dict[Hashable, str] = {}
    same_as: dict[str, str] = {}

    def resolve(person: str) -> str:
        return resolve(same_as[person]) if person in same_as else person

    for name, sign in signs:
        person = resolve(name)
        if (owner := resolve(owners.setdefault(sign, person))) != person:
            same_as[person] = owner
    return {person: resolve(person) for person in same_as}


def _signs(entry: Entry) -> Iterator[Hashable]:
    """Yield what only one human has: a signal, and an id in one folder however it was named."""
    if entry.survey and not entry.survey.is_flat:
        yield entry.survey.fingerprint
    if entry.listing.root:
        yield entry.listing.step.spec.name, entry.listing.root.resolve(), entry.source.subject


def identity_notes(used: Sequence[Entry], people: Mapping[Entry, str]) -> Iterator[str]:
    """Say which different ids count as one person, and which equal ids count as two."""
    ids: dict[str, dict[str, None]] = defaultdict(dict)
    by_listing: dict[Listing, dict[str, str]] = defaultdict(dict)
    for entry in used:
        ids[people[entry]][entry.source.subject] = None
        by_listing[entry.listing][entry.source.subject] = people[entry]
    for subjects in ids.values():
        if len(subjects) > 1:
            yield f"{' and '.join(subjects)} share a signal, so they count as one person."
    for (one, ours), (other, theirs) in combinations(by_listing.items(), 2):
        apart = [
            subject for subject, person in ours.items() if theirs.get(subject, person) != person
        ]
        if apart and not (one.cohort.population and other.cohort.population):
            yield (
                f"{one.name} and {other.name} both have the ids {abridge(apart, 3)}, which were "
                "taken for different people. If they are the same people, the score does not "
                "apply to new ones."
            )
