"""Facts about the recordings are covariates like any other."""

import pandas as pd
import pytest

from bench.data import FACTS, covariate_names, covariate_notes, read_covariates, with_facts


def recordings_of(n_people):
    return [
        {
            "person": f"p{number}",
            "date": f"1970-02-{1 + number % 3:02}",
            "file_channels": 19 + number % 3,
            "sfreq": 128.0 * (1 + number % 3) + number / 1000,
            "reference": "average",
            "gain": float(number % 3),
        }
        for number in range(n_people)
    ]


@pytest.mark.parametrize("container", [list, pd.DataFrame])
def test_date_and_gain_are_amounts_and_the_other_facts_are_categories(container):
    attributes = {f"p{number}": {"setup": "A"} for number in range(12)}
    described = with_facts(attributes, container(recordings_of(12)))
    covariates = read_covariates(described)
    assert tuple(covariates) == FACTS
    assert [values["p1"] for values in covariates.values()] == [
        "a", 32.0, "20 ch", "256 hz", "average", 1.0,
    ]  # fmt: skip
    assert covariates["rate"].nunique() == 3
    assert not list(covariate_notes(described))
    assert attributes["p1"] == {"setup": "A"}


def test_a_person_with_several_recordings_gets_one_value_of_each_fact():
    recordings = [recording | {"person": "p"} for recording in recordings_of(3)]
    facts = with_facts({"p": {}}, recordings)["p"]
    assert (facts["date"], facts["rate"], facts["gain"]) == ("1970-02-02", "128+256+384 Hz", 1)


def test_a_fact_is_left_out_if_nobody_has_it_or_the_dataset_lists_its_own():
    recordings = [{"person": person, "sfreq": 256.0, "date": None} for person in "ab"]
    attributes = {"a": {"Rate": 72.0}, "b": {}}
    assert with_facts(attributes, recordings) == attributes


def test_an_anonymised_date_is_unknown():
    recordings = [{"person": "a", "date": "1985-01-01"}, {"person": "b", "date": "2012-05-06"}]
    described = with_facts({"a": {}, "b": {}}, recordings)
    assert described == {"a": {"date": None}, "b": {"date": "2012-05-06"}}


def test_the_channel_count_has_three_spellings():
    assert covariate_names("channel-count,Channel count,channel_count") == ("channel_count",)


@pytest.mark.parametrize(
    "texts",
    [
        ("2020-03-04", "2020-03-14"),
        ("2020-03-04T10:00:00Z", "2020-03-14 09:30"),
        ("2020.3.4", "2020/03/14"),
        ("04/03/2020", "14/03/2020"),
        ("3/4/2020", "3/14/2020"),
        ("4-Mar-2020", "March 14th, 2020"),
    ],
)
def test_dates_as_text_are_days(texts):
    attributes = {"a": {"seen": texts[0]}, "b": {"seen": texts[1]}, "c": {"seen": "lost"}}
    assert read_covariates(attributes)["seen"].to_dict() == {"a": 18325.0, "b": 18335.0}


@pytest.mark.parametrize(
    ("name", "texts"),
    [
        ("seen", ("04/03/2020", "05/03/2020")),
        ("batch", ("2020-03-04", "2020-03-14")),
        ("wave", ("2019-2020", "spring 2021")),
    ],
)
def test_unclear_dates_and_names_of_batches_stay_categories(name, texts):
    values = read_covariates({text: {name: text} for text in texts})[name]
    assert tuple(values) == texts
