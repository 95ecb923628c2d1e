"""A dry run's time adds up each experiment at its own size."""

import pytest

import bench
from bench.studies import fit_timing

RECIPE = """
dataset: simulated:subjects=20:duration=100:sfreq=100
settings: {features: hjorth, channels: Cz, protocol: "subject-kfold:folds=4"}
grids:
  models: {axes: {clf: [knn, lda, logreg], epoch: [1, 2, 4, 5, 10]}}
"""


def test_one_slow_model_counts_in_full_and_by_the_rows_of_each_table(tmp_path, monkeypatch):
    def fit(plan, blocks, rows, target):
        return fit_timing.FitSeconds(1e-9, 1e-4 * rows**2 * (plan.experiment.clf[0].name == "lda"))

    monkeypatch.setattr(fit_timing, "_time_fit", fit)
    (recipe := tmp_path / "recipe.yaml").write_text(RECIPE)
    (note,) = (n for n in bench.study(recipe, dry_run=True).record.notes if "Estimated" in n)
    minutes = sum(4 * 1e-4 * (0.8 * 20 * 100 / epoch) ** 2 for epoch in (1, 2, 4, 5, 10)) / 60
    assert float(note.split(": ")[1].split(" min")[0]) == pytest.approx(minutes, abs=1)
