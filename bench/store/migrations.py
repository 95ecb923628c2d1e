"""The steps that bring a stored record from each format to the next.

To change a format, raise its schema's `FORMAT_VERSION` and add one step here. A step works on plain
JSON values and spells out all that it adds, so that no later change to the code can alter it.
"""

from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

import pydantic

from bench.store.audit_record import Audit
from bench.store.explanation import Explanation
from bench.store.model_card import ModelCard
from bench.store.record import ResultRecord
from bench.store.study_record import StudyRecord

Content: TypeAlias = dict[str, Any]


def _add_target(content: Content) -> Content:
    """Format 1 had only one target, so it did not store it."""
    target = {
        "name": "depression",
        "kind": "binary",
        "classes": ["healthy", "depressed"],
        "unit": "person",
    }
    return content | {"target": target}


# By schema, then by the format that the step starts from.
MIGRATIONS: Mapping[type[pydantic.BaseModel], Mapping[int, Callable[[Content], Content]]] = {
    ResultRecord: {1: _add_target},
    Audit: {1: _add_target},
    Explanation: {1: _add_target},
    ModelCard: {1: _add_target},
    StudyRecord: {},
}


def current_format(schema: type[pydantic.BaseModel]) -> int:
    """Return the format that this release writes."""
    return int(schema.model_fields["format_version"].default)


def migrate(content: Content, schema: type[pydantic.BaseModel]) -> Content:
    """Return a record's content in the current format. Its file stays as it is."""
    for version in range(content["format_version"], current_format(schema)):
        step = MIGRATIONS[schema][version]
        content = step(content) | {"format_version": version + 1}
    return content
