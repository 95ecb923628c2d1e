"""What a newcomer plausibly types gets the fix, or works."""

import sys

import pytest

import bench
from bench.cli.completion import plugin_names
from tests.support.cohorts import SMALL, noise, register_cohort, run

RUN = f"run --jobs 1 --no-track --dataset {SMALL} --features hjorth"


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("run --classifier knn", "after --clf"),
        ("run --folds 10", "subject-kfold:folds=10"),
        ("run --out results.csv", "--format csv >"),
        ("features --folds 10", "`bench features --help`"),
        ("run --epoch 2s", "'--epoch'"),
        ("report", "missing option '--out'"),
        ("run --features hjorth entropy", "'entropy' follows no flag"),
        ("run --dataset ./study", "after --data"),
        ("run --data study", "--dataset folder"),
        (f"{RUN} --clf knn --protocol kfold", "'epoch-kfold' or 'subject-kfold'"),
        ("list studies", "`bench study`"),
        ("show zhu2022", "is a study"),
        ("show 0123456789ab", "no results in"),
        ("plugin check line-length", "Install your own first"),
    ],
)
def test_a_mistake_gets_one_line_with_the_fix(cli, line, expected):
    message = cli.refused(line)
    assert expected in message
    assert message.startswith("error: ")
    assert message.count("\n") == 1


def test_a_file_for_the_other_command_is_sent_there(cli, tmp_path):
    file = tmp_path / "mine.yaml"
    file.write_text("features: hjorth")
    assert "`bench run`" in cli.refused("study", file)
    file.write_text("grids: {}")
    assert "`bench study`" in cli.refused("run", file)


def test_no_command_shows_the_help_and_no_error(cli):
    outcome = cli("")
    assert "compare" in outcome.out
    assert "error" not in outcome.err


def test_the_shell_completes_the_last_plugin_of_a_list():
    assert plugin_names("classifier")("knn,l") == ["knn,lda", "knn,logreg"]


def test_compare_adds_repeated_filters_and_names_only_changed_settings(cli):
    knn, lda, _ = run(clf="knn,lda,dummy")
    run(clf="lda", channels="O1")
    (table,) = cli("compare --clf knn --clf lda --format json").json["tables"]
    methods = {row[1] for row in table["rows"]}
    assert methods == {"hjorth + knn", "hjorth + lda", "hjorth + lda (channels O1)"}
    assert len(cli(f"compare {knn.id},{lda.id} --format json").json["results"]) == 2
    assert "They have --clf dummy, knn, lda" in cli.refused("compare --clf svn")


def test_a_tuned_run_shows_its_choices_and_says_what_had_none(cli):
    flags = "--tune 2 --inner-folds 2 --protocol subject-kfold:folds=2"
    outcome = cli.ok(f"{RUN} --clf logreg,lda:shrinkage=0.1 {flags}")
    assert "With tune 2, inner-folds 2." in outcome.out
    (tuned,) = bench.compare(clf="logreg").results
    assert cli.ok("show", tuned.id).out.partition("Chosen by tuning")[2].count(" C=") == 2
    assert "lda:shrinkage=0.1 has no parameter left to tune" in outcome.err
    assert "logreg" not in outcome.err


def test_notes_that_differ_only_in_their_figures_take_one_line(caplog):
    recordings = [noise(seed).noting(f"ICA removed {seed} components") for seed in range(10)]
    recordings[0] = recordings[0].noting("its unit was assumed")
    (result,) = run(dataset=register_cohort(recordings))
    warnings = [each.message for each in caplog.records if each.levelname == "WARNING"]
    assert len(warnings) == 2
    assert "9 more notes like this" in warnings[0]
    assert len(result.record.notes) == 11


def test_a_new_plugin_is_installed_by_the_pip_of_this_python(cli, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    advice = cli.ok("plugin new mine --kind feature --dir", tmp_path / "mine").out
    assert f"{sys.executable} -m pip install" in advice
