import csv
import io
import zipfile

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import bench
from bench_plugins.readers.people.labels.classes import Labelling
from bench_plugins.readers.people.participants import read_participants
from bench_plugins.readers.tables import table_file as tables
from tests.support.formats import put

CLEAN = "subject,label,age,site\n007,MDD,31.5,Besançon\n012,HC,,Köln\n"
MEANT = [
    (("7",), 1, {"age": 31.5, "site": "Besançon"}),
    (("12",), 0, {"age": None, "site": "Köln"}),
]


def people(path, **choice):
    table = read_participants(path, Labelling(**choice))
    return [(row.key, row.label, row.attributes) for row in table.rows]


def labels(tmp_path, text, **choice):
    return [label for _, label, _ in people(put(tmp_path / "p.csv", text), **choice)]


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
        CLEAN.encode("cp1252"),
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace("31.5", '"31,5"'),
        "sep=;\n" + CLEAN.replace(",", ";"),
        "Subject list, final,,\n,,,\n" + CLEAN + ",,,\nExported today\n",
        "\n" + CLEAN.replace("\n", "\n\n"),
        CLEAN.replace(",", " ,\u00a0"),
        CLEAN.replace("subject,label,age", "Subject_ID,GROUP,Age").replace("MDD", "mdd"),
        CLEAN.replace("007", "7.0").replace("012", '="012"'),
        CLEAN.replace("\n", ",,\n"),
        CLEAN.replace(",,", ",n/a,"),
        CLEAN.replace(",,", ",#DIV/0!,").replace("31.", "\uff13\uff11\uff0e"),
        CLEAN.replace(",", "\t").replace("\tMDD", "\t\tMDD"),
        CLEAN.replace("site\n", "site,Name\n").replace("Köln", "Köln,Somebody"),
    ],
    ids=range(16),
)
def test_tables_as_people_save_them(tmp_path, content):
    found = people(put(tmp_path / "p.csv", content))
    assert [person for person in found if person[1] is not None] == MEANT


def test_a_workbook_with_a_cover_sheet_a_title_and_numbers_for_ids(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["About", "this study"])
    sheet = book.create_sheet()
    for row in (["Title"], [], [None, "ID", "Group", "age", "site"]):
        sheet.append(row)
    sheet.append([None, 7, "MDD ", 31.5, "Besançon"])
    sheet.append([None, 12.0, "hc", None, "Köln"])
    book.save(tmp_path / "p.xlsx")
    assert people(tmp_path / "p.xlsx") == MEANT


def test_a_code_page_is_assumed_openly_and_can_be_named(tmp_path):
    path = put(tmp_path / "p.csv", CLEAN.encode("cp850"))
    assert "Windows-1252" in read_participants(path, Labelling()).notes[0]
    assert people(path, encoding="cp850") == MEANT
    assert read_participants(put(path, CLEAN), Labelling()).notes == ()


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "no row of headers"),
        ("007,A\n012,B\n", "no row of headers"),
        ("code,label\n1,MDD\n", "subject=COLUMN"),
        ("subject,label,Label\n1,MDD,HC\n", "two columns"),
        ("subject,age,label\n1,31,5,MDD\n", "line 2 has more cells"),
        ('subject,label,note\n1,MDD,"tired\n2,HC,\n3,HC,\n', "unclosed quote"),
        ("subject,label\n1,MDD\n1,HC\n", "conflicting labels, on lines 2 and 3"),
        ("subject,label\n01,MDD\n1,MDD\n", "one person or two"),
        ("subject,label\n1,A\n2,B\n", "'A', 'B'.*positive=WORD"),
        ("subject,label\n1,1\n2,2\n", "positive=WORD"),
        ("subject,label\n1,1\n2,-1\n", "positive=WORD"),
        ("subject,label\n1,MDD\n2,HC\n3,bipolar\n", "negative=WORD"),
        ("subject,PHQ-9\n1,high\n", "line 2: the PHQ-9 'high' is not a score"),
        ("subject,PHQ-9,HAMD\n1,2,30\n", "score=COLUMN"),
        (b"\xd0\xcf\x11\xe0 old", "Save it as .xlsx"),
        (b"PK\x03\x04 cut short", "damaged"),
    ],
)
def test_an_ambiguous_table_is_refused_with_its_cause(tmp_path, content, cause):
    with pytest.raises(bench.BenchError, match=cause):
        labels(tmp_path, content)


def test_limits(tmp_path, monkeypatch):
    monkeypatch.setattr(tables, "MAX_ROWS", 60)
    with pytest.raises(bench.BenchError, match="over the limit"):
        labels(tmp_path, "subject,label\n" + "1,HC\n" * 61)
    monkeypatch.setattr(tables, "MAX_TABLE_BYTES", 10_000)
    with zipfile.ZipFile(tmp_path / "p.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("sheet", bytes(20_000))
    with pytest.raises(bench.BenchError, match="the limit for a table"):
        people(tmp_path / "p.xlsx")


def test_groups_by_name(tmp_path):
    three = "subject,label\n1,A\n2,B\n3,C\n"
    assert labels(tmp_path, three[:-4], positive=("b",)) == [0, 1]
    assert labels(tmp_path, three, positive=("A",), negative=("C",)) == [1, None, 0]
    assert labels(tmp_path, "subject,label\n1,1.0\n2,0.0\n3,\n") == [1, 0, None]
    assert labels(tmp_path, "subject,label\n1,MDD+\n2,MDD-\n", positive=("MDD+",)) == [1, 0]
    with pytest.raises(bench.BenchError, match="no group 'D'"):
        labels(tmp_path, three, positive=("D",))


@pytest.mark.parametrize(
    ("column", "low", "high", "choice"),
    [
        ("PHQ-9", 4, 20, {}),
        ("hamd_17", 7, 17, {"score": "HAMD-17"}),
        ("phq9", 4, 10, {"high": 10}),
        ("BDI", 7, 13, {"score": "bdi", "low": 7, "high": 13}),
    ],
)
def test_cutoffs_are_inclusive(tmp_path, column, low, high, choice):
    scores = [low, low + 1, high - 1, high, "NaN"]
    text = f"subject,{column}\n" + "".join(f"{i},{s}\n" for i, s in enumerate(scores))
    assert labels(tmp_path, text, **choice) == [0, None, None, 1, None]


cell = st.text("ab é1,;|.", min_size=1).map(lambda text: " ".join(text.split())).filter(bool)


@given(
    body=st.lists(st.tuples(cell, cell | st.just(""), cell), max_size=6),
    delimiter=st.sampled_from(",;\t|"),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    quoting=st.sampled_from([csv.QUOTE_ALL, csv.QUOTE_MINIMAL]),
    title=st.lists(cell, max_size=2),
)
def test_what_csv_writes_is_read_back(tmp_path, body, delimiter, encoding, quoting, title):
    text = io.StringIO()
    writer = csv.writer(text, delimiter=delimiter, quoting=quoting)
    writer.writerows([title, ["id", "note", "label"], *body])
    table = tables.read_table(put(tmp_path / "t.csv", text.getvalue().encode(encoding)), ["id"])
    assert [tuple(row.cells.values()) for row in table.rows] == body


@given(tail=st.binary(max_size=40) | st.text('1,;\t\n"HC', max_size=30).map(str.encode))
def test_any_bytes_give_people_or_a_message(tmp_path, tail):
    try:
        assert set(labels(tmp_path, b"subject,label\n" + tail)) <= {0, 1, None}
    except bench.BenchError as error:
        assert "p.csv" in str(error)  # noqa: PT017
