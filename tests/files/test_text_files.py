import time

import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st

import bench
from bench.files.yaml_file import MAX_BYTES, read_yaml
from tests.support.formats import put

CLEAN = "dataset: folder\ndata: Études 1/é\nclf:\n  - knn: {k: 010}\n  - svm\n"
MEANT = {"dataset": "folder", "data": "Études 1/é", "clf": [{"knn": {"k": "010"}}, "svm"]}


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32", "cp1252"]
)
def test_any_encoding_and_line_end(encoding, end):
    assert bench.decode_text(CLEAN.replace("\n", end).encode(encoding)) == CLEAN


def test_a_stray_byte_does_not_spoil_utf_8():
    assert bench.decode_text(CLEAN.encode() + b"# \xb5") == CLEAN + "# \u00b5"


def test_a_code_page_applies_only_to_text_that_is_not_unicode():
    assert bench.decode_text("Łódź".encode("cp1250"), "cp1250") == "Łódź"
    assert bench.decode_text("Łódź".encode(), "cp1250") == "Łódź"
    with pytest.raises(bench.BenchError, match="no encoding 'klingon'"):
        bench.decode_text(b"\xff", "klingon")


@pytest.mark.parametrize(
    "text",
    [
        "\ufeff\ufeff" + CLEAN + "\x1a",
        "---\n" + CLEAN + "...\n",
        CLEAN + "---\n",
        CLEAN.replace("\n", "  \n\n"),
        CLEAN.replace("  -", "\t-"),
        CLEAN.replace(": ", ":\t"),
        CLEAN.replace(": ", ":\u00a0"),
        CLEAN.replace("folder", "\u201cfolder\u201d"),
    ],
)
def test_yaml_as_people_type_it(tmp_path, text):
    assert read_yaml(put(tmp_path / "e.yaml", text)) == MEANT


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a: 1\na: 2", "line 2: 'a' is given twice"),
        ("a: !!python/object:os.stat_result 1", "tags are not allowed"),
        ("a: " + "[" * 5000, "nested more than"),
        ("a: &a [*a]", "aliases expand"),
        (
            "a0: &a0 [x]\n"
            + "".join(f"a{i + 1}: &a{i + 1} [{f'*a{i},' * 9}]\n" for i in range(12)),
            "aliases expand",
        ),
        ("#" * (MAX_BYTES + 1), "the limit"),
        ("- a", "key: value"),
        ("a: 1\n---\na: 2", "more than one document"),
        ('data: "C:\\Users\\me"', "single quotes"),
        ("a:\n  b:\n\tc: 1", "line 3: .*tab"),
    ],
    ids=range(10),
)
def test_yaml_is_refused_quickly_with_its_cause(tmp_path, text, cause):
    began = time.process_time()
    with pytest.raises(bench.BenchError, match=cause):
        read_yaml(put(tmp_path / "e.yaml", text))
    assert time.process_time() - began < 3


words = st.text("abé019 :#-'\\", min_size=1).map(str.strip).filter(bool)
trees = st.recursive(
    words, lambda inner: st.lists(inner) | st.dictionaries(words, inner), max_leaves=8
)


@given(content=st.dictionaries(words, trees, min_size=1, max_size=3))
def test_what_pyyaml_writes_is_read_back(tmp_path, content):
    assert read_yaml(put(tmp_path / "e.yaml", yaml.safe_dump(content))) == content


@given(raw=st.binary(max_size=40) | st.text("a:-[]{}&*!|>\"'\n\t %", max_size=30).map(str.encode))
def test_any_bytes_give_a_mapping_or_a_message(tmp_path, raw):
    try:
        assert isinstance(read_yaml(put(tmp_path / "e.yaml", raw)), dict)
    except bench.BenchError as error:
        assert "e.yaml" in str(error)  # noqa: PT017
