from typing import Literal

import pytest
from hypothesis import given
from hypothesis import strategies as st

import bench
from bench.plugin.spec import Spec, parse_spec

WORDS = st.text("abkz", min_size=1, max_size=6)


@given(WORDS, st.dictionaries(WORDS, st.text("aZ09é.+/-_", min_size=1, max_size=8), max_size=4))
def test_a_spec_survives_being_written_and_read(name, parameters):
    spec = Spec(name, tuple(parameters.items()))
    assert parse_spec(str(spec)) == spec


@given(st.text("ab:=+, 1.", max_size=12))
def test_any_text_parses_or_is_refused_plainly(text):
    try:
        spec = parse_spec(text)
    except bench.BenchError:
        return
    assert parse_spec(str(spec)) == spec


@pytest.mark.parametrize(
    "form", ["KNN:k=1", " knn : k = 1 ", {"knn": {"k": 1}}, {"name": "knn", "k": 1}, {"knn": "k=1"}]
)
def test_every_form_means_the_same(form):
    assert str(parse_spec(form)) == "knn:k=1"


def test_a_windows_path_keeps_its_colon():
    assert parse_spec(r"folder:labels=C:\a b.csv:sfreq=128").get("labels") == r"C:\a b.csv"


def test_values_take_the_types_of_the_signature():
    def feature(
        x,
        n: int = 1,
        on: bool = False,
        sizes: tuple[float, ...] = (),
        limit: float | None = 1,
        kind: Literal["Up", "Down"] = "Up",
        free=None,
        long_name: str = "",
    ):
        return n, on, sizes, limit, kind, free, long_name

    bench.register("feature", "typed", feature)
    step = bench.configure(
        "feature", "typed:N=3:on=yes:sizes=1+2.5:limit=none:kind=down:free=0.5:long-name=007"
    )
    assert step.call(None) == (3, True, (1.0, 2.5), None, "Down", 0.5, "007")


def test_a_preset_sets_values_that_the_user_can_override():
    step = bench.configure("classifier", "knn:preset=cubic:k=3")
    assert (step.values["k"], step.values["p"]) == (3, 3)
    assert step.free_axes() == {}
