"""Released columns, keys and tables keep their places. Never fix a failure by editing the list."""

import pytest

from tests.promises.order import broken, current, promised


def test_every_released_order_holds_and_all_of_it_is_listed():
    now = current()
    assert broken(promised(), now) == []
    assert now == promised(), "run `make promises` to list the new columns and keys"


@pytest.mark.parametrize(
    ("kind", "now", "holds"),
    [
        ("columns", ["a", "b", "new"], True),
        ("columns", ["a", "new", "b"], False),
        ("columns", ["b", "a"], False),
        ("columns", ["a"], False),
        ("keys", ["new", "a", "b"], True),
        ("keys", ["b", "a"], False),
        ("keys", ["a"], False),
    ],
)
def test_a_move_is_told_from_an_addition(kind, now, holds):
    empty = {"columns": {}, "keys": {}}
    then = empty | {kind: {"place": ["a", "b"]}}
    assert broken(then, empty | {kind: {"place": now}}) == ([] if holds else ["place"])
    assert broken(then, empty) == ["place"]
