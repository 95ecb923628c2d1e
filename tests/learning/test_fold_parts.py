"""Small parts of a fold's fit: its splits, its gaps, its warm start and its report."""

from types import SimpleNamespace

import numpy as np
import pytest

import bench
from bench.data import DEPRESSION
from bench.learning.classifier import fit_report
from bench.learning.fitting import _may_start_warm
from bench.learning.fold import Fold
from bench.learning.splits import make_folds
from bench.learning.training import Training
from bench.learning.views import Layout
from bench.plugin import KINDS, Spec, bind, define
from tests.support.tables import made_up_table

PEOPLE = np.repeat(np.arange(8), 4)


def training():
    return Training(PEOPLE % 2, bench.Rows(PEOPLE), 128, seed=0, n_inner=2, target=DEPRESSION)


def test_inner_folds_keep_people_apart_by_default():
    folds = training().inner_folds
    assert [np.intersect1d(PEOPLE[train], PEOPLE[test]).size for train, test in folds] == [0, 0]


@pytest.mark.parametrize(("test_people", "may"), [([3], True), ([8], False), ([3, 3], False)])
def test_only_one_left_out_epoch_of_a_training_person_starts_warm(test_people, may):
    assert _may_start_warm(bench.Rows(np.array(test_people)), training()) == may


def test_a_fold_trains_on_the_rest_and_lists_unused_rows_as_ranges():
    fold = Fold(0, 0, "test", test=np.array([0, 4]), unused=np.array([1, 2, 3, 5, 8]))
    assert fold.train(10).tolist() == [6, 7, 9]
    assert fold.unused_ranges() == [(1, 4), (5, 6), (8, 9)]


def test_only_a_protocol_that_pools_datasets_may_give_no_split():
    def folds(**traits):
        plugin = define(KINDS["protocol"], "empty", lambda y: [], traits, "bench")
        rows = made_up_table(0).rows
        return make_folds(bind(plugin, Spec("empty")), rows, "", 0, target=DEPRESSION)

    assert folds(pools_datasets=True) == []
    with pytest.raises(bench.BenchError, match="no test split"):
        folds()


@pytest.mark.parametrize(("fills_gaps", "expected"), [(True, 2), (False, np.nan)])
def test_a_gap_in_a_ready_table_gets_the_training_median(fills_gaps, expected):
    values = np.array([[1], [2], [9], [np.nan]])
    view = Layout((), fills_gaps=fills_gaps).view(values, bench.Rows(np.arange(4)))
    np.testing.assert_array_equal(view.values.ravel(), [1, 2, 9, expected])


def test_a_fit_reports_what_its_estimators_left_by_channel():
    def report(*channels):
        estimator = SimpleNamespace(curves_={"loss": [2, np.nan]}, details_={"n": np.int64(3)})
        branches = [SimpleNamespace(estimators=[estimator], channel=name) for name in channels]
        return fit_report(SimpleNamespace(classifier="made-up", branches=branches))

    assert report(None) == {"curves": {"loss": [2, None]}, "details": {"n": 3}}
    assert report("C3", "C4") == {
        "curves": {"C3/loss": [2, None], "C4/loss": [2, None]},
        "details": {"C3": {"n": 3}, "C4": {"n": 3}},
    }
