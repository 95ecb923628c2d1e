"""Which fingerprints tell whether two results ran on the same data.

A recording's `fingerprint` covers its signal as it was read, or a ready table's chosen columns. A
table's recordings also have a `table_fingerprint` of all its columns, except in older results.
"""

from bench.results import Result

OF_VALUES_USED = "fingerprint"
OF_WHOLE_TABLE = "table_fingerprint"


def widest_fingerprint(result: Result) -> str:
    """Return the key of the result's fingerprints that depend least on its choice of columns."""
    return OF_WHOLE_TABLE if OF_WHOLE_TABLE in result.record.recordings[0] else OF_VALUES_USED


def are_of_other_columns(first: Result, second: Result) -> bool:
    """Whether both are of ready tables, and the fingerprints of the values used say nothing."""
    if not (first.is_of_table and second.is_of_table):
        return False
    # A saved model's test hashes its rows in another way.
    return first.is_external != second.is_external or first.columns != second.columns


def shared_fingerprint(first: Result, second: Result) -> str | None:
    """Return the key of the fingerprints that both would share on the same data, if any."""
    if not are_of_other_columns(first, second):
        return OF_VALUES_USED
    if widest_fingerprint(first) == widest_fingerprint(second) == OF_WHOLE_TABLE:
        return OF_WHOLE_TABLE
    return None
