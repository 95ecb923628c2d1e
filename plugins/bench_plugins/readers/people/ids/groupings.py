"""Ids that were put into groups, each of which might be one person."""

from collections import defaultdict
from collections.abc import Hashable, Mapping

import bench
from bench_plugins.readers.people.ids.name_words import has_subject_prefix, split_words
from bench_plugins.readers.people.labels.one_label import could_be_one_person
from bench_plugins.readers.people.spelling import Key

MIN_PEOPLE = 3  # with fewer groups, a grouping is more likely by class or condition

# The group of each id.
Grouping = Mapping[str, Hashable]


def first_joined_pair(grouping: Grouping) -> list[str]:
    """Return two ids that are in one group, or nothing if every id is alone."""
    groups = _groups_of_several(grouping)
    return groups[0][:2] if groups else []


def joined_share(grouping: Grouping) -> float:
    """Return the share of the ids that are in a group with another."""
    return sum(map(len, _groups_of_several(grouping))) / len(grouping)


def agrees_with_labels(grouping: Grouping, labels: Mapping[str, int | None]) -> bool:
    """Whether nine in ten groups have one label, as people do. A site or a batch has both."""
    groups = _groups_of_several(grouping)
    n_mixed = 0
    for subjects in groups:
        if not could_be_one_person(labels[subject] for subject in subjects):
            n_mixed += 1
    return 10 * n_mixed <= len(groups)


def ends_in_prefixed_id(text: str) -> bool:
    """Whether a text ends like `S01` or `subject_7`."""
    words = split_words(text)
    return bool(words) and has_subject_prefix(words, len(words) - 1)


def _groups_of_several(grouping: Grouping) -> list[list[str]]:
    """Return the ids of each group that has several. Spellings of one id count once."""
    members: dict[Hashable, dict[Key, str]] = defaultdict(dict)
    for subject, group in grouping.items():
        members[group].setdefault(bench.subject_key(subject), subject)
    return [list(subjects.values()) for subjects in members.values() if len(subjects) > 1]
