from contextlib import suppress

import bench
from bench.plugin import Spec, catalogue
from bench.reporting.html.methods.text import write_methods
from bench.reporting.html.methods.wording import wording
from bench.runner import plugin_record
from tests.support.cohorts import run


def text_of(results):
    return " ".join(write_methods(results).paragraphs)


def test_the_text_gives_what_ran_with_its_defaults():
    text = text_of(run(clf="knn:k=3", epoch=4, overlap=0.5, channels="Fp1,T8"))
    for fact in (
        "12 people (6 healthy, 6 depressed)",
        "order 4 from 1 to 45 Hz",
        "(Fp1, T8), at 128 Hz, were cut into epochs of 4 s that overlap by 50%",
        "k = 3",
        "5-fold cross-validation over people",
        "the cohort is simulated",
        "1 + 4b(1 - b)",
    ):
        assert fact in text
    assert "does not apply to new people" not in text


def test_citations_are_numbered_by_first_mention_and_listed_once():
    bench.register("feature", "top", lambda x: x.max(axis=-1), references=["B", "A"])
    bench.register("feature", "low", lambda x: x.min(axis=-1), references=["C", "B"])
    results = run(features="top,low", clf="dummy")
    assert "top [1, 2]; and low [1, 3]" in text_of(results)
    assert write_methods(results).references[:3] == ["B", "A", "C"]


def test_each_pipeline_its_tuning_and_its_leaks_are_said():
    text = text_of([*run(clf="knn:k=3", protocol="epoch-kfold"), *run(tune=2, preprocess="none")])
    for fact in ("k = 3", "k = tuned", "in 2 trials", "not preprocessed", "In 1 of the 2 results"):
        assert fact in text


def test_no_step_is_described_with_a_setting_that_is_off():
    wrong = []
    for plugin in catalogue().all():
        for name in plugin.parameters if plugin.is_built_in and plugin.traits.prose else ():
            spec = Spec(plugin.name).updated(**{name: "none"})
            with suppress(bench.BenchError):
                step = bench.configure(plugin.kind.name, spec)
                prose = wording(plugin_record(step), spec, ()).prose
                if step.values[name] is None and "none" in prose.split():
                    wrong.append(f"{spec}: {prose}")
    assert wrong == []


def test_steps_are_told_in_the_order_in_which_they_act():
    text = text_of(run(preprocess="reject,bandpass", select="anova:k=2"))
    assert text.index("Butterworth") < text.index("rejection")
    assert "keeping the 2 columns with the smallest p" in text
    assert "p < 0.05" not in text


def test_an_external_test_has_no_folds():
    model = bench.train(run()[0], jobs=1, track=False)
    other = "simulated:subjects=4:duration=10:seed=1"
    text = text_of([model.predict(dataset=other, jobs=1, track=False).result])
    assert "training cohort alone" in text
    assert "resampled from 256 Hz" in text
    assert "fold" not in text
