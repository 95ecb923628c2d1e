import numpy as np
import pytest
from scipy import stats
from sklearn.metrics import balanced_accuracy_score, roc_auc_score
from statsmodels.stats.contingency_tables import mcnemar
from statsmodels.stats.multitest import multipletests

from bench.analysis import paired
from bench.data import DEPRESSION
from bench.metrics import Scored


def make_pair(labels, first, second, repeats=1, crossed=False):
    people = np.tile(np.arange(len(labels)), repeats)
    repeat = np.repeat(np.arange(repeats), len(labels))
    return paired.Pair(
        *(
            Scored(
                np.tile(labels, repeats),
                np.tile(scores, repeats),
                people,
                repeat,
                crossed,
                target=DEPRESSION,
            )
            for scores in (first, second)
        )
    )


def draw(seed, n=37):
    """Labels and two methods' scores, rounded so that some tie."""
    rng = np.random.default_rng(seed)
    labels = (np.arange(n) % 3 == 0).astype(int)
    shared = rng.normal(0, 0.15, n) + 0.4
    return labels, *(
        (shared + gain * labels + rng.normal(0, 0.1, n)).round(1) for gain in (0.1, 0.3)
    )


@pytest.mark.parametrize("seed", range(5))
def test_mcnemar_matches_statsmodels(seed):
    labels, first, second = draw(seed)
    right = [(scores > 0.5) == labels for scores in (first, second)]
    expected = mcnemar(stats.contingency.crosstab(*right).count, exact=True).pvalue
    assert paired.mcnemar(make_pair(labels, first, second)) == pytest.approx(expected)


@pytest.mark.parametrize("seed", range(5))
def test_delong_matches_the_matrix_form_of_the_paper(seed):
    labels, first, second = draw(seed)
    kernels = np.array(
        [(np.sign(s[labels == 1][:, None] - s[labels == 0]) + 1) / 2 for s in (first, second)]
    )
    covariance = sum(np.cov(v) / v.shape[1] for v in (kernels.mean(axis=2), kernels.mean(axis=1)))
    contrast = np.array([-1, 1])
    gain = roc_auc_score(labels, second) - roc_auc_score(labels, first)
    p = stats.chi2.sf(gain**2 / (contrast @ covariance @ contrast), 1)
    assert paired.delong(make_pair(labels, first, second)) == pytest.approx((gain, p))


def test_the_difference_has_bonett_and_prices_interval_in_each_class():
    labels, first, second = draw(0)
    centre = variance = 0
    for own in (labels == 0, labels == 1):
        a, b = ((scores[own] > 0.5) == labels[own] for scores in (first, second))
        n = own.sum() + 2
        wins, losses = ((b & ~a).sum() + 1) / n, ((a & ~b).sum() + 1) / n
        centre += (wins - losses) / 2
        variance += (wins + losses - (wins - losses) ** 2) / n / 4
    gain, ci = paired.balanced_difference(make_pair(labels, first, second))
    scores = [balanced_accuracy_score(labels, each > 0.5) for each in (first, second)]
    assert gain == pytest.approx(scores[1] - scores[0])
    assert ci == pytest.approx(stats.norm.interval(0.95, centre, np.sqrt(variance)))


def test_cross_validation_at_chance_doubles_the_variance():
    labels, first, second = np.array([[0, 0, 1, 1], [0, 1, 0, 1], [1, 0, 0, 1]]).repeat(10, axis=1)
    held_out, crossed = (make_pair(labels, first, second, crossed=c) for c in (False, True))
    assert paired.allow_for_folds(0.01, held_out) == pytest.approx(0.01)
    assert paired.allow_for_folds(stats.chi2.sf(8, 1), crossed) == pytest.approx(
        stats.chi2.sf(4, 1)
    )
    highs = [paired.balanced_difference(pair)[1][1] for pair in (held_out, crossed)]
    assert highs[1] == pytest.approx(highs[0] * 2**0.5)


def test_repeats_add_no_people():
    once, often = make_pair(*draw(1)), make_pair(*draw(1), repeats=10)
    assert paired.mcnemar(often) == pytest.approx(paired.mcnemar(once))
    assert paired.delong(often) == pytest.approx(paired.delong(once))
    assert paired.balanced_difference(often)[1] == pytest.approx(
        paired.balanced_difference(once)[1]
    )


def test_methods_that_agree_do_not_differ_and_keep_an_interval():
    labels, first, _ = draw(2)
    pair = make_pair(labels, first, first)
    gain, (low, high) = paired.balanced_difference(pair)
    assert (gain, paired.mcnemar(pair), paired.delong(pair)) == (0, 1, (0, 1))
    assert low < -0.05 < 0.05 < high
    assert paired.corrected_t(np.zeros(10), 0.25) == 1


def test_a_test_without_a_variance_is_undefined():
    labels = np.array([0, 0, 1, 1])
    assert paired.delong(make_pair(labels, 1.0 - labels, 1.0 * labels)) == (1, None)
    assert (
        paired.delong(make_pair(labels[1:], np.array([0.1, 0.0, 1]), 1.0 * labels[1:]))[1] is None
    )
    assert paired.corrected_t(np.full(10, 0.1), 0.25) is None


def test_corrected_t_is_the_plain_test_with_an_inflated_variance():
    differences = np.random.default_rng(0).normal(0.03, 0.05, 50)
    plain = stats.ttest_1samp(differences, 0)
    assert paired.corrected_t(differences, 0) == pytest.approx(plain.pvalue)
    t = plain.statistic / np.sqrt(1 + 50 * 0.25)
    assert paired.corrected_t(differences, 0.25) == pytest.approx(2 * stats.t.sf(t, 49))


def test_fold_gains_weigh_the_classes_alike():
    labels = np.array([0, 0, 0, 1, 1])
    pair = make_pair(labels, np.zeros(5), np.array([1.0, 0, 0, 1, 1]))
    assert paired.fold_gains(pair, np.array([0, 0, 0, 0, 1])) == pytest.approx([1 / 3, 1])


def test_holm_matches_statsmodels_and_passes_over_undefined_values():
    p = [0.04, 0.001, 0.03, 0.03, 0.6, 0.9]
    *adjusted, last = paired.holm([*p, None])
    assert adjusted == pytest.approx(multipletests(p, method="holm")[1])
    assert last is None
