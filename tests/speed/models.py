"""Cross-validation beside a scikit-learn loop over the same folds, both on warm workers.

Features are in the cache before the clock starts. bench's time includes storing its results.
"""

import numpy as np
from sklearn.model_selection import LeaveOneOut, PredefinedSplit, cross_val_predict
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC

import bench
from bench_plugins.classifiers.knn import PRESETS
from tests.speed.measuring import JOBS, Line, on_the_clock

PEER = "scikit-learn loop"
CHANNELS = ("Fp1", "T4", "C3", "O2")  # every channel is the same work, so 4 stand for 19
WIDEST = "hjorth,entropy,moments:measures=skewness+kurtosis"
# Sakib's shapes, less 16,200 x 133, on which scikit-learn's p = 3 alone takes minutes.
TABLES = (
    (5, "moments:measures=variance"),
    (5, "hjorth"),
    (5, WIDEST),
    (1, "moments:measures=variance"),
)


def squared_inverse(distances):
    return distances**-2.0


def their_scores(model, table, folds, method="predict"):
    """`cross_val_predict` is `cross_val_score`'s loop, and keeps the predictions."""
    x, y = table.iloc[:, 4:].to_numpy(), table["label"].to_numpy()
    pipeline = make_pipeline(StandardScaler(), model)
    return cross_val_predict(pipeline, x, y, cv=folds, n_jobs=JOBS, method=method)


def prepared(settings, clf, **experiment):
    """Return the feature table and a function that evaluates it, with both sides warmed up."""
    experiment |= {"workdir": settings.scratch / "runs", "jobs": JOBS}
    table = bench.features(**experiment)
    small = {"dataset": "simulated:subjects=20:duration=20", "features": "hjorth", "epoch": 5}
    bench.run(**experiment | small, clf=clf, protocol="epoch-kfold:repeats=2", track=False)
    their_scores(SVC(), table.iloc[:: len(table) // 100], 10)
    return table, lambda **more: bench.run(**experiment | {"clf": clf} | more, track=False)


def zhu(settings):
    fast = slow = differing = clearly = rows = 0
    for channel in CHANNELS:
        table, run = prepared(
            settings, "svm:C=20:gamma=0.78", dataset="simulated:subjects=54:duration=180",
            preprocess="none", epoch=10, features="ovg", channels=channel,
        )  # fmt: skip
        ours, (result,) = on_the_clock(lambda run=run: run(protocol="epoch-loo"))
        theirs, margins = on_the_clock(
            lambda t=table: their_scores(
                SVC(C=20, gamma=0.78), t, LeaveOneOut(), "decision_function"
            )
        )
        differs = result.predictions.sort_values("row")["predicted"].to_numpy() != (margins > 0)
        fast, slow, rows = fast + ours, slow + theirs, rows + len(table)
        differing += differs.sum()
        clearly += (np.abs(margins[differs]) > 0.005).sum()  # beyond both solvers' tolerance
    work = f"Zhu's leave-one-out, {len(CHANNELS)} of 19 channels, {len(table)} x 4"
    check = f"{differing} of {rows:,} predictions differ"
    yield Line(work, PEER, fast, slow, 3, check, not clearly)


def sakib(settings):
    groups = {"all": np.zeros(4), "plain": np.zeros(4)}
    for epoch, features in TABLES:
        table, run = prepared(
            settings, ",".join(f"knn:preset={name}" for name in PRESETS),
            dataset="simulated:subjects=54:duration=300:sfreq=128", epoch=epoch, features=features,
        )  # fmt: skip
        for names in (sorted(PRESETS.keys() - {"cubic"}), ["cubic"]):
            figures = _knn_beside(table, run, names)
            groups["all"] += figures
            groups["plain"] += figures * (names != ["cubic"])
    shapes = "3,240 x 19, 57 and 133, and 16,200 x 19"
    for group, work, target in (
        ("all", f"Sakib's six KNNs, {shapes}", 3),
        ("plain", "The same without the cubic KNN", None),
    ):
        fast, slow, differing, rows = groups[group]
        check = f"{differing:.0f} of {rows:,.0f} predictions differ"
        yield Line(work, PEER, fast, slow, target, check, not differing)


def _knn_beside(table, run, names):
    """Return both sides' seconds, and how many predictions differ out of how many."""
    clf = ",".join(f"knn:preset={name}" for name in names)
    fast, results = on_the_clock(lambda: run(clf=clf, protocol="epoch-kfold"))
    slow = differing = 0
    for name, result in zip(names, results, strict=True):
        preset, ours = PRESETS[name], result.predictions.sort_values("row")
        weights = squared_inverse if preset["weights"] == "squared-inverse" else "uniform"
        model = KNeighborsClassifier(
            preset["k"], weights=weights, metric=preset["metric"], p=preset["p"]
        )
        folds = PredefinedSplit(ours["fold"])
        seconds, predicted = on_the_clock(lambda m=model, f=folds: their_scores(m, table, f))
        slow += seconds
        differing += np.count_nonzero(predicted != ours["predicted"].to_numpy())
    return np.array([fast, slow, differing, len(table) * len(names)])
