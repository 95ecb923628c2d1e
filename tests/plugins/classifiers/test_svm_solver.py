"""Our solver against libsvm."""

import numpy as np
import pytest
from scipy.special import logit
from sklearn.model_selection import LeaveOneOut, cross_val_predict
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC

import bench
from bench_plugins.classifiers import _svm_dual, _svm_kernels
from bench_plugins.classifiers.svm import svm
from tests.support import cohorts


def problem(rows, columns, seed=0):
    rng = np.random.default_rng(seed)
    y = (np.arange(rows + 100) % 3 == 0).astype(int)
    x = rng.standard_normal((len(y), columns)) + y[:, None] / np.sqrt(columns)
    return x[:rows], y[:rows], x[rows:]


def libsvm(balanced=False, **settings):
    weights = "balanced" if balanced else None
    return SVC(**{"gamma": "auto", **settings}, coef0=1, class_weight=weights, tol=1e-6)


@pytest.mark.parametrize("shape", [(2, 1), (40, 300), (700, 4), (700, 40)], ids=str)
@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"C": 20, "gamma": 0.78},
        {"C": 0.001},
        {"balanced": True},
        {"kernel": "poly", "degree": 2},
        {"kernel": "poly", "degree": 3},
        {"kernel": "linear", "C": 0.3},
        {"kernel": "linear", "C": 0.001, "balanced": True},
    ],
    ids=str,
)
def test_margins_are_libsvms(shape, settings, monkeypatch):
    x, y, test = problem(*shape)
    expected = libsvm(**settings).fit(x, y).decision_function(test)
    for tolerance, error in ((_svm_dual.TOLERANCE, 2e-2), (1e-5, 1e-3)):
        monkeypatch.setattr(_svm_dual, "TOLERANCE", tolerance)
        margins = svm(**settings).fit(x, y).decision_function(test)
        if settings.get("balanced") and settings.get("C") == 0.001:  # libsvm's bias can be wrong
            margins += np.mean(expected - margins)
        assert margins == pytest.approx(expected, abs=error)


def test_a_full_row_store_gives_the_same_margins(monkeypatch):
    x, y, test = problem(1200, 5)
    roomy = svm().fit(x, y).decision_function(test)
    monkeypatch.setattr(_svm_kernels, "_MAX_CACHED_VALUES", 1)
    assert svm().fit(x, y).decision_function(test) == pytest.approx(roomy, abs=2e-3)


@pytest.mark.parametrize("kernel", ["rbf", "linear", "poly"])
def test_repeated_rows_and_columns_and_constant_columns(kernel):
    x, y, test = problem(60, 3)
    x, test = (np.hstack([side, side, 0 * side]) for side in (x, test))
    x, y = np.vstack([x, x, x[:5]]), np.concatenate([y, y, 1 - y[:5]])
    expected = libsvm(kernel=kernel).fit(x, y).decision_function(test)
    assert svm(kernel).fit(x, y).decision_function(test) == pytest.approx(expected, abs=5e-3)


@pytest.mark.parametrize("cost", [1e-3, 1.0, 100.0])
def test_the_linear_kernel_closes_the_duality_gap_on_noise(cost):
    x, y, _ = problem(2000, 30)
    x[:, ::2], y = np.exp(x[:, ::2]), np.random.default_rng(1).permutation(y)
    model = svm("linear", cost).fit(x, y)
    plane = model.solution_ @ x
    losses = np.maximum(0, 1 - (2 * y - 1) * model.decision_function(x))
    primal = plane @ plane / 2 + cost * losses.sum()
    assert np.abs(model.solution_).sum() - plane @ plane / 2 == pytest.approx(primal, rel=1e-4)


def test_any_start_reaches_the_same_optimum():
    x, y, test = problem(300, 4)
    start = 5 * np.random.default_rng(0).standard_normal(len(x))
    cold, warm = (svm().fit(x, y, s).decision_function(test) for s in (None, start))
    assert warm == pytest.approx(cold, abs=3e-3)


def test_leave_one_out_equals_a_fresh_libsvm_fit_in_each_fold():
    settings = {"dataset": "simulated:subjects=12:duration=60:sfreq=128", "channels": "T4"}
    table = cohorts.features(**settings)
    (result,) = cohorts.run(**settings, clf="svm:C=20:gamma=0.78", protocol="epoch-loo")
    expected = cross_val_predict(
        make_pipeline(StandardScaler(), libsvm(C=20, gamma=0.78)),
        table.iloc[:, 4:].to_numpy(), table["label"].to_numpy(),
        cv=LeaveOneOut(), method="decision_function",
    )  # fmt: skip
    assert logit(result.predictions["score"].to_numpy()) == pytest.approx(expected, abs=1e-2)


def test_only_folds_that_mix_people_get_a_start():
    starts = []

    class Spy:
        def fit(self, x, y, start=None):
            starts.append(start)
            self.solution_ = np.ones(len(x))

        def predict(self, x):
            return np.zeros(len(x))

    bench.register("classifier", "spy", lambda: Spy())
    one_row_each = cohorts.register_cohort([cohorts.noise(i, seconds=5) for i in range(70)])
    cohorts.run(dataset=one_row_each, clf="spy", protocol="loso")
    assert [start is None for start in starts] == [True] * 70
    cohorts.run(dataset=one_row_each, epoch=2.5, clf="spy", protocol="epoch-loo")
    assert any(start is not None for start in starts)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_overflow_is_refused():
    x, y, _ = problem(50, 3)
    with pytest.raises(bench.BenchError, match="overflow"):
        svm("poly", gamma=1e3, degree=30).fit(x, y)


def test_stopping_short_is_said(monkeypatch):
    monkeypatch.setattr(_svm_dual, "_MAX_ROUNDS", 1)
    with pytest.warns(UserWarning, match="stopped short"):
        svm().fit(*problem(100, 3)[:2])


@pytest.mark.parametrize("kernel", ["rbf", "linear", "poly"])
@pytest.mark.parametrize("healthy", range(96, 130, 3))
def test_with_every_weight_at_its_bound_the_bias_is_the_middle_of_the_best_ones(kernel, healthy):
    """The oracle is the primal problem. libsvm shares the fault, so it cannot be one."""
    x = np.random.default_rng(healthy).standard_normal((healthy + 120, 5))
    y = (np.arange(len(x)) >= healthy).astype(int)
    model = svm(kernel, C=1e-3, balanced=True).fit(x, y)
    signs, without_bias = 2 * y - 1, model.decision_function(x) - model.intercept_
    biases = np.linspace(-2, 2, 4001)[:, None]
    losses = np.maximum(0, 1 - signs * (without_bias + biases)) @ (1 / np.bincount(y)[y])
    best = biases[losses < losses.min() + 1e-9]
    assert np.ptp(best) > 0.5
    assert model.intercept_ == pytest.approx(best.mean(), abs=2e-3)
