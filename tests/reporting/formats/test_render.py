import csv
import io
import os
import re
import shutil
import subprocess
from html.parser import HTMLParser

import pytest
from hypothesis import given
from hypothesis import strategies as st
from markdown_it import MarkdownIt

import bench
from bench.reporting.formats.render import render
from bench.reporting.formats.table import Cell, Table, mark_notes, number
from bench.reporting.tables.run import render_results
from tests.support.cohorts import run

NAMES = [
    "<script>alert(1)</script>", "a|b", "*bold* _x_ a_b `c` ~~d~~", "[link](x) ![i](y)",
    "&amp; $x$",
    r"\input{x} 100% #1 ^~{}", "[1pt]", "=1+1", "@SUM(A1)", "-2+3",
    "Čukić é ą 中文 ± µ", 'say "so", twice',
]  # fmt: skip
AWKWARD = Table(
    NAMES[0], [NAMES[5], "Score"], [[name, Cell("-0.5", -0.5, True)] for name in NAMES], NAMES[:7]
)


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.texts = set(), []
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)

    def handle_data(self, text):
        self.texts.append(text.strip())


@pytest.mark.parametrize("format", ["html", "markdown"])
def test_names_stay_text_in_a_browser(format):
    text = render([AWKWARD], format)
    page = Page(
        MarkdownIt().enable(["table", "strikethrough"]).render(text)
        if format == "markdown"
        else text
    )
    assert set(NAMES) <= set(page.texts)
    assert page.tags <= {"table", "caption", "thead", "tbody", "tr", "th", "td", "p", "b", "strong"}


def test_names_stay_text_in_a_spreadsheet_and_numbers_stay_numbers():
    _, *rows = csv.reader(io.StringIO(render([AWKWARD], "csv")))
    assert [name.removeprefix("'") for name, _ in rows] == NAMES
    assert not any(name.startswith(("=", "@", "-", "+")) for name, _ in rows)
    assert {score for _, score in rows} == {"-0.5"}


def test_latex_compiles(tmp_path):
    if not shutil.which("pdflatex") and not os.environ.get("CI"):
        pytest.skip("no pdflatex")
    comparison = bench.compare(
        run(clf="knn,lda", protocol="loso,epoch-kfold:repeats=2"), published=True, paired=True
    )
    body = render([AWKWARD, Table("Empty", ["A"], [])], "latex") + comparison.render("latex")
    assert r"\toprule" in body
    assert r"\textbf{" in body
    preamble = r"\documentclass{article}\usepackage{booktabs}\textwidth=6.5in\begin{document}"
    (tmp_path / "t.tex").write_text(f"{preamble}\n{body}\n\\end{{document}}", encoding="utf-8")
    done = subprocess.run(
        ["pdflatex", "-halt-on-error", "t.tex"],
        cwd=tmp_path,
        capture_output=True,
        stdin=subprocess.DEVNULL,
    )
    assert done.returncode == 0, done.stdout.decode(errors="replace")[-1500:]
    assert b"too large" not in done.stdout
    assert all(float(excess) < 20 for excess in re.findall(rb"([\d.]+)pt too wide", done.stdout))


@given(st.lists(st.text("ab:, \n\x1b", max_size=90), min_size=1, max_size=3), st.integers(1, 25))
def test_a_terminal_table_fits_100_columns_and_loses_no_figure(texts, n_figures):
    figures = [number(i + 0.125) for i in range(n_figures)]
    table = Table(
        "t", [*("Name" for _ in texts), *("A long header" for _ in figures)], [[*texts, *figures]]
    )
    shown = render([table])
    assert max(map(len, shown.splitlines())) <= 100
    assert all(cell.text in shown for cell in figures)
    assert "\x1b" not in shown


def test_a_table_survives_being_stored():
    assert render([Table.from_dict(AWKWARD.to_dict())], "latex") == render([AWKWARD], "latex")


def test_text_fits_a_narrow_terminal_and_loses_no_figure(monkeypatch):
    results = run(clf="knn,lda")
    monkeypatch.setenv("COLUMNS", "60")
    piped = render_results(results)
    monkeypatch.setattr("sys.stdout.isatty", lambda: True)
    narrow = render_results(results)
    assert max(map(len, narrow.splitlines())) <= 60 < max(map(len, piped.splitlines()))
    assert sorted(re.findall(r"\d\.\d+", narrow)) == sorted(re.findall(r"\d\.\d+", piped))


def test_text_explains_a_mark_once_and_names_it_under_each_table():
    table = Table("Scores", ["A"], [[Cell("1", 1, True)]], mark_notes(["simulated"]))
    text = render([table] * 3)
    assert [text.count(words) for words in ("real EEG", "§ Simulated", "* marks")] == [1, 3, 1]
    latex = render([table] * 3, "latex")
    assert [latex.count(words) for words in ("real EEG", "Simulated cohort")] == [1, 3]


def test_several_tables_in_csv_follow_their_titles():
    tables = [Table(title, ["A"], [["x"]]) for title in ("Eyes, open", "Closed")]
    assert render(tables, "csv") == '"Eyes, open"\nA\nx\n\nClosed\nA\nx'
    assert render(tables[:1], "csv") == "A\nx"


@pytest.mark.parametrize("format", ["table", "markdown"])
def test_a_plugin_without_parameters_gets_no_empty_table(cli, format):
    text = cli.ok(f"show epoch-loo --format {format}").out
    assert "It takes no parameters" in text
    assert "Default" not in text
