import csv
import io

import pytest

import bench
from bench.results.literature import papers, published, read_published
from tests.support.cohorts import SMALL, run


@pytest.fixture
def results():
    strong = f"{SMALL}:effect=8"
    return [
        *run(dataset=strong, clf="dummy,knn:k=3", protocol="subject-kfold,epoch-kfold"),
        *run(clf="lda"),
    ]


def test_the_best_is_marked_only_among_comparable_rows(results):
    comparison = bench.compare()
    assert [(r.classifier, r.protocol) for r in comparison.results] == [
        ("knn:k=3", "subject-kfold"), ("dummy", "subject-kfold"), ("lda", "subject-kfold"),
        ("knn:k=3", "epoch-kfold"), ("dummy", "epoch-kfold"),
    ]  # fmt: skip
    assert comparison.to_frame().best.tolist() == [True, False, False, True, False]
    assert {row for row, _ in comparison.tables[0].to_dict()["bold"]} == {0, 3}
    assert "Mixes people" in comparison.render("markdown")


def test_filters_and_sorting(results, cli):
    def shown(flags):
        return [
            (r["classifier"], r["protocol"])
            for r in cli(f"compare {flags} --format json").json["results"]
        ]

    assert shown("--clf KNN --subject-wise") == [("knn:k=3", "subject-kfold")]
    assert len(shown("--clf knn:weights=uniform,lda --protocol subject-kfold:folds=5")) == 2
    assert (
        shown("--dataset simulated:effect=1")
        == shown(results[4].id[:8])
        == [("lda", "subject-kfold")]
    )
    assert [name for name, _ in shown("--sort epoch.auc --top 2")] == ["knn:k=3"] * 2
    assert "none of the 5" in cli.refused("compare --clf knn:k=1")
    assert "subject.auc" in cli.refused("compare --sort subject.auk")
    assert "no results" in cli.refused("compare ffffffff")


def test_methods_that_differ_only_in_a_setting_get_different_names():
    run(channels="T4")
    run(preprocess="none")
    text = bench.compare().render("markdown")
    assert "(channels T4)" in text
    assert "(preprocess none)" in text


def test_published_figures_are_labelled_and_never_best(results, cli):
    ours, others = (table.to_dict() for table in bench.compare(published=True).tables)
    assert (len(ours["rows"]), len(others["rows"])) == (5, 40)
    assert ours["bold"]
    assert not others["bold"]
    sources = [
        row["source"]
        for row in csv.DictReader(io.StringIO(cli.ok("compare --published --format csv").out))
    ]
    assert sources[4:6] == ["measured", "published: Li 2023, Table 2"]
    assert max(map(len, cli.ok("compare --published").out.splitlines())) <= 100


def test_the_literature_needs_no_results(cli):
    assert "0.985" in cli.ok("compare --paper li2023").out
    assert "98.54% ± 0.21%" in str(cli("compare --paper li2023 --format json").json)
    assert "bench run" in cli.refused("compare")


def test_every_paper_validates_and_figures_stand_as_printed():
    rows = {(row.paper, row.table, row.row): row for paper in papers() for row in published(paper)}
    assert len(rows) == 19 * 3 + 7 + (10 + 50 + 4 + 7 + 11) + (6 + 4) + (54 + 21)
    assert rows["zhu2022", "3", "T4"].value("accuracy") == 0.92
    assert rows["sakib2023", "6", "AB Fine KNN"].figures["accuracy"] == "98.43% ± 0.15"
    assert rows["soni2022", "10", "KNN"].value("accuracy") == 0.933
    misprinted = rows["zhu2022", "3", "P4"]
    assert (misprinted.figures["sensitivity"], misprinted.value("sensitivity")) == ("087", None)


def test_a_row_that_does_not_say_how_it_was_split_is_refused(tmp_path):
    (tmp_path / "p.yaml").write_text(
        "{paper: p, short: P, citation: c, tables: [{table: 1, about: a, common: {cohort: c, "
        "size: 2, channels: 1, method: m, protocol: p}, rows: [{row: "
        "r, figures: {accuracy: 90%}}]}]}"
    )
    with pytest.raises(bench.BenchError, match="by_person"):
        read_published(tmp_path / "p.yaml")
