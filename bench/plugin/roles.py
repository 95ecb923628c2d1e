"""Jobs that the framework needs a plugin for. It names the job, and the package names the plugin.

The entry points of the group `bench.roles` say which built-in does each job.
"""

import importlib.metadata
from enum import Enum
from functools import cache

from bench.errors import BenchError
from bench.plugin import hooks
from bench.plugin.definition import DISTRIBUTION
from bench.plugin.spec import Spec


class Role(Enum):
    """A job, by the name of its entry point."""

    HUM_FILTER = "hum-filter"  # a preprocessor with the parameters `freq` and `width`
    REREFERENCER = "rereferencer"  # a preprocessor after which the first reference does not matter
    RECORDING_READER = "recording-reader"  # a dataset of any files, with the trait `unlabelled`
    TABLE_READER = "table-reader"  # the same for a ready table, in a file or a DataFrame

    def spec(self) -> Spec:
        """Return the spec of the plugin that does this job. It imports no plugin."""
        return Spec(_plugin_name(self.value))


@cache
def _plugin_name(role: str) -> str:
    entry_points = importlib.metadata.distribution(DISTRIBUTION).entry_points
    for role_entry in entry_points.select(group=f"{hooks.PROJECT}.roles", name=role):
        for plugin_entry in entry_points.select(group=hooks.PROJECT, value=role_entry.value):
            _kind, _, name = plugin_entry.name.partition(".")
            return name
    raise BenchError(f"the installed copy of bench names no {role}. Install bench again.")
