import numpy as np
import pandas as pd
import pytest

import bench

RUN = {"jobs": 1, "track": False}


def people(count=40, seed=0):
    rng = np.random.default_rng(seed)
    label = np.arange(count) % 2
    frame = pd.DataFrame(
        {"Subject ID": [f"P{n:02}" for n in range(count)], "Group": np.where(label, "MDD", "HC")}
    )
    for name in ("alpha_Fp1", "alpha_O1", "theta_Fp1", "theta_O1"):
        frame[name] = rng.normal(size=count)
    return frame, label, rng


def names(frame, **settings):
    return list(bench.features(dataset=frame, **settings))[4:]


def test_nothing_that_could_give_the_label_becomes_a_feature():
    frame, label, rng = people()
    frame = frame.assign(
        age=rng.normal(40, 9, 40), BDI=label * 20 + 3, zung=label * 30 + rng.random(40),
        code=label + 1, PHQ9_3=label, weight_kg=rng.normal(70, 9, 40), no=np.arange(40),
    )  # fmt: skip
    assert names(frame) == [f"value/{b}/{c}" for b in ("alpha", "theta") for c in ("Fp1", "O1")]
    (result,) = bench.run(dataset=frame, clf="logreg", **RUN)
    assert "zung" in " ".join(result.record.notes)
    assert result.subject["ci"]["auc"][0] < 0.5


def test_among_nameless_features_a_score_that_parts_the_classes_is_left_out():
    frame, label, rng = people()
    frame.columns = ["id", "label", "a", "b", "c", "d"]
    assert names(frame.assign(e=label * 2 + rng.random(40))) == ["a", "b", "c", "d"]


def test_features_and_channels_choose_columns():
    frame = people()[0]
    assert names(frame, features="alpha", channels="frontal") == ["value/alpha/Fp1"]
    with pytest.raises(bench.BenchError, match="no column has that measure"):
        names(frame, features="hjorth")
    with pytest.raises(bench.BenchError, match="needs signals"):
        names(frame, epoch=2)


@pytest.mark.parametrize("ending", ["csv", "xlsx", "parquet"])
def test_every_format_gives_the_same_values(tmp_path, ending):
    frame = people()[0]
    frame.loc[3, "alpha_O1"] = np.nan
    path = tmp_path / f"table.{ending}"
    getattr(frame, {"xlsx": "to_excel"}.get(ending, f"to_{ending}"))(path, index=False)
    pd.testing.assert_frame_equal(
        bench.features(dataset="table", data=path), bench.features(dataset=frame)
    )


def test_missing_values_get_the_median_of_the_training_rows():
    from sklearn.impute import SimpleImputer
    from sklearn.linear_model import LogisticRegression
    from sklearn.pipeline import make_pipeline
    from sklearn.preprocessing import StandardScaler

    frame, label, _ = people()
    frame.loc[::3, "alpha_O1"] = np.nan
    (result,) = bench.run(dataset=frame, clf=LogisticRegression(), **RUN)
    assert "14 missing values in 1 column" in " ".join(result.record.notes)
    x, scores = frame.iloc[:, 2:].to_numpy(), result.scores.set_index("row")["score"]
    for split in result.splits():
        oracle = make_pipeline(
            SimpleImputer(strategy="median"), StandardScaler(), LogisticRegression()
        ).fit(x[split.train], label[split.train])
        np.testing.assert_allclose(
            scores[split.test], oracle.predict_proba(x[split.test])[:, 1], atol=1e-6
        )


def test_identical_rows_are_one_person_and_are_left_out_if_their_labels_differ():
    frame = people()[0]
    frame.iloc[2, 2:], frame.iloc[5, 2:] = frame.iloc[0, 2:], frame.iloc[4, 2:]
    (result,) = bench.run(dataset=frame, clf="lda", **RUN)
    assert result.n_subjects == 37
    assert {each.name for each in result.exclusions} == {"P04", "P05"}


def test_coarse_values_that_meet_by_luck_join_nobody():
    frame = people(200)[0]
    frame.iloc[:, 2:] = frame.iloc[:, 2:].round()
    assert bench.features(dataset=frame)["subject"].nunique() == 200


def test_a_word_among_numbers_stops_the_run():
    frame = people()[0].astype(object)
    frame.loc[7, "alpha_O1"] = "redo"
    with pytest.raises(bench.BenchError, match="'alpha_O1' holds 'redo' in data row 8"):
        names(frame)


def test_a_table_is_checked_tuned_audited_compared_and_reported(tmp_path, cli):
    frame = people()[0]
    frame.loc[3, "alpha_O1"] = np.nan
    frame.assign(age=np.arange(40) + 20).to_csv(path := tmp_path / "t.csv", index=False)
    assert "P07" in cli(f"data check table --all --data {path}").out
    settings = {"dataset": "table", "data": path, "clf": "knn", "tune": 2}
    (audit,) = bench.audit(**settings, permutations=0, **RUN)
    assert audit["age"].verdict == "ok"
    assert "all features" in bench.compare().render()
    assert bench.stats(dataset="table", data=path)["n_depressed"].min() == 19
    bench.report(out=tmp_path / "report.html")
    assert "From the ready table" in (tmp_path / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("negative", "count", "auc"), [("healthy", 294, 0.77), ("patients", 850, 0.51)]
)
def test_park_gives_the_scores_of_a_reference_script(real_data, negative, count, auc):
    (result,) = bench.run(
        dataset=f"park:negative={negative}", data=real_data / "park", clf="logreg",
        balance="people", **RUN,
    )  # fmt: skip
    assert count - 12 <= result.n_epochs <= count
    assert len(result.columns) == 114 + 1026
    assert result.subject["auc"] == pytest.approx(auc, abs=0.04)
