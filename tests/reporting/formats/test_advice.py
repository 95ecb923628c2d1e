"""Text for a paper keeps its facts, and loses its command-line advice."""

import pytest

from bench.data import CONFOUND_ADVICE
from bench.reporting import Table, render
from bench.reporting.formats.advice import without_advice


@pytest.mark.parametrize(
    ("note", "expected"),
    [
        ("Next: give each person one id", ""),
        ("! Caution: 3.5 times as many. Add --balance people.", "! Caution: 3.5 times as many."),
        (f"Age predicts the label. {CONFOUND_ADVICE}", "Age predicts the label."),
        ("It is a line. `bench data check` gives the --preprocess for it.", "It is a line."),
        ("Cleaning is a confound; `bench audit` tests it.", "Cleaning is a confound."),
        ("It may be chance. Try bench audit 32c05e80.", "It may be chance."),
        ("As before, with --select-on all.", "As before, with select on all."),
        (
            "3 in stretches that --preprocess left out.",
            "3 in stretches that preprocessing left out.",
        ),
    ],
)
def test_advice_goes_and_facts_stay(note, expected):
    assert without_advice(note) == expected


@pytest.mark.parametrize(
    "note", ["By bench 0.3, as in Li et al. (2018); 1--2 s", "† Mixes people: no. ± is the SD."]
)
def test_other_text_is_untouched(note):
    assert without_advice(note) == note


def test_only_latex_loses_the_advice():
    table = Table("Scores", ["AUC"], [["0.9"]], ["Uneven. Add --balance people.", "Next: audit"])
    latex = render([table], "latex")
    assert "Uneven." in latex
    assert "balance" not in latex
    assert latex.count("footnotesize") == 1
    assert "Add --balance people." in render([table], "table")
