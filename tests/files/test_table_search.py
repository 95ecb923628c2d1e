import pytest

import bench

COLUMNS = [["subject", "id"], ["label"]]


@pytest.mark.parametrize("by_line", [False, True])
@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("subject,label\n1,MDD", (1, ",")),
        ("Our study\n\nSubject;LABEL\n1;MDD", (3, ";")),
        ("ID, final list\nid\tlabel\n1\tMDD", (2, "\t")),
        ("Subject:|-\nid|age\n1|30", (2, "|")),
        ("id,id\nid,age\n1,30", (2, ",")),
        ("#,id\n1,S01", (1, ",")),
        ("subject\nS01", None),
        ("a,b\n" * 50 + "id,label", None),
    ],
)
def test_the_header_is_the_row_with_the_most_expected_columns(text, expected, by_line):
    assert bench.find_header(text, COLUMNS, by_line=by_line) == expected


def test_a_header_may_span_lines():
    assert bench.find_header('"Age\n(years)",id,label\n30,1,MDD', COLUMNS) == (1, ",")


def test_by_line_passes_a_stray_quote_and_prefers_commas():
    assert bench.find_header('"Our study\nid,label\n1,MDD', COLUMNS, by_line=True) == (2, ",")
    assert bench.find_header("id,\tlabel\n1,\tMDD", COLUMNS, by_line=True) == (1, ",")


def test_a_header_longer_than_the_largest_csv_cell(tmp_path):
    names = [f"a_feature_with_a_long_name_{number:05}" for number in range(5000)]
    path = tmp_path / "wide.tsv"
    path.write_text("\t".join(["subject", *names]) + "\nS01" + "\t1" * len(names))
    assert bench.read_frame(path, ["subject"]).shape == (1, 5001)


def test_a_sheet_gives_the_number_of_its_row_and_no_delimiter():
    sheet = bench.Sheet("People", [(1, ["Our study"]), (4, ["", "ID", "Label"])])
    assert bench.find_header(sheet, COLUMNS) == (4, "")


def test_sheets_are_the_named_ones_or_else_the_visible_ones():
    book = [bench.Sheet("Visit 1", []), bench.Sheet("Old", [], hidden=True)]
    assert bench.choose_sheets(book) == book[:1]
    assert bench.choose_sheets(book, ["old", "visit_1"]) == book
    with pytest.raises(bench.BenchError, match="no sheet 'old'"):
        bench.choose_sheets(book, ["old"], exact=True)
