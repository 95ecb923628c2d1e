"""An audit and a model end on a conclusion, and nothing beside it judges the result."""

import shutil

import pytest

import bench
from bench.analysis.audit import verdicts
from bench.reporting import audit_tables, reconciled_checks
from tests.promises.order import AUDITED, SAMPLES
from tests.support.cohorts import SMALL

METHOD = {"features": "bandpower", "channels": "O1,O2", "jobs": 1, "track": False}
BEATEN, NOT_BEATEN = [0.5] * 19, [0.9] * 19  # the scores of shuffles, against a score of 0.8


def one_line(text):
    return " ".join(text.split())


@pytest.fixture
def earlier_result(workdir):
    shutil.copytree(SAMPLES, workdir)
    return bench.load_result(AUDITED)


@pytest.mark.parametrize(
    ("verdict", "null_scores", "shown", "ending"),
    [
        ("supported", BEATEN, "ok", "0 of 19 shuffles did as well"),
        ("supported", NOT_BEATEN, "note", "rests on the AUC, and stands"),
        ("inconclusive", BEATEN, "note", "rests on the AUC, and stands"),
        ("inconclusive", NOT_BEATEN, "warning", "19 of 19 shuffles did as well"),
        ("confounded", BEATEN, "note", "do not allow for confounds, so the conclusion stands"),
        ("confounded", NOT_BEATEN, "note", "rests on the AUC, and stands"),
        ("leaky", BEATEN, "note", "does not undo the leak"),
    ],
)
def test_the_permutation_test_never_disputes_the_verdict(verdict, null_scores, shown, ending):
    stored = verdicts.permutation(0.8, null_scores)
    audit = bench.Audit(id="a", name="", marks=[], code="", checks=[stored], null_scores=[])
    audit = audit.model_copy(
        update={"conclusion": bench.Conclusion(verdict, "auc", None, None, [], "")}
    )
    (check,) = reconciled_checks(audit, audit.conclusion)
    assert (check.verdict, check.value) == (shown, stored.value)
    assert check.reason.endswith(ending)
    assert "chance" not in check.reason
    assert audit.cautions == []


def test_an_earlier_audit_no_longer_judges(earlier_result):
    (table, *_) = audit_tables(earlier_result.audit, earlier_result.conclusion)
    reasons = {row[0]: row[3] for row in table.rows}
    assert reasons["New people, per person"].startswith("Split by person (95% CI")
    assert "chance" not in reasons["Permutation p-value"]
    assert f"bench show {AUDITED[:8]}" in bench.to_html(earlier_result.audit)


def test_audits_of_a_table_end_on_the_winner_and_leave_out_what_does_not_apply(cli, tmp_path):
    table = bench.features(dataset=SMALL, features="bandpower", channels="O1,O2", jobs=1)
    table.groupby("subject").first().to_csv(tmp_path / "people.csv")
    flags = ("audit --dataset table --data", tmp_path / "people.csv", "--clf lda,logreg")
    flags += ("--permutations 0 --jobs 1 --no-track",)
    text = one_line(cli.ok(*flags).out)
    (winner,) = bench.compare().winners
    assert f"the best): {winner.verdict}. {winner.text} Next: bench" in text
    assert text.count("Conclusion") == text.count("Not checked") == 1
    assert "Flips" not in text
    assert "epoch" not in text.lower()
    for audit in cli.ok(*flags, "--format json").json["audits"]:
        assert audit["conclusion"] == bench.load_result(audit["id"]).conclusion.to_dict()


def test_a_model_keeps_its_conclusion_and_a_test_shows_its_own(tmp_path):
    trained = bench.train(dataset=SMALL, clf="lda", out=tmp_path / "model.bench", **METHOD)
    result = bench.load_result(trained.card.result_id)
    model = bench.load_model(tmp_path / "model.bench")
    assert model.card.conclusion == result.conclusion
    assert model.card.to_dict()["conclusion"] == result.conclusion.to_dict()
    assert one_line(model.render()).endswith(result.conclusion.text)

    tested = model.predict(dataset=f"{SMALL}:seed=1", jobs=1, track=False)
    text = one_line(tested.render())
    assert text.count("Conclusion") == 1
    assert tested.result.conclusion.text in text
    assert "Brier" not in text
    for shown, source in ((result, result), (model, result), (tested, tested.result)):
        html = shown._repr_html_()
        assert html.startswith(f"<p>Conclusion: {source.conclusion.verdict}.")
        assert html.count("Conclusion") == 1


def test_an_earlier_model_says_how_to_get_a_conclusion():
    model = bench.load_model(SAMPLES / "models" / "lda-fused.bench")
    assert model.card.conclusion is None
    assert "Conclusion: none, because an earlier release" in model.render()
    assert f"bench show {model.card.result_id[:8]}" in one_line(model.render())
