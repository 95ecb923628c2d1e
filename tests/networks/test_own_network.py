import json
import re
from pathlib import Path

import numpy as np
import pytest

import bench
from bench.plugin.discovery import load_file

torch = pytest.importorskip("torch")  # the built-in networks' tests see that CI has it
pytest.importorskip("skorch")
nn = torch.nn

X = np.random.default_rng(0).standard_normal((24, 2, 160), dtype=np.float32)
TRAINING = (np.arange(24) % 2, [np.split(np.arange(24), [16])])


class Linear(nn.Module):
    """A line.

    Args:
        outputs: How many.
    """

    def __init__(self, shape, sfreq, outputs: int = 2, projects: bool = False):
        super().__init__()
        assert (shape, sfreq) == ((2, 160), 100)
        self.line = nn.Linear(320, outputs)
        self.projection = torch.randn(320) if projects else 1

    def forward(self, x):
        return self.line(x.flatten(1) * self.projection)


def fitted(spec, x=X):
    return bench.configure("classifier", spec).call(sfreq=100.0, seed=0).fit(x, *TRAINING)


def test_the_manuals_network_trains(tmp_path):
    page = (Path(__file__).parents[2] / "docs" / "plugins.md").read_text(encoding="utf-8")
    (source,) = re.findall(r"```python\n(from torch.*?)```", page, re.DOTALL)
    (tmp_path / "example.py").write_text(source, encoding="utf-8")
    load_file(tmp_path / "example.py")
    assert len(fitted("tiny:epochs=3").curves_["valid_loss"]) == 3


def test_a_class_gets_the_training_parameters_beside_its_own():
    bench.register("classifier", "line", Linear, raw=True, network=bench.Schedule(epochs=2))
    assert bench.configure("classifier", "line:batch=8").values == {
        "outputs": 2, "projects": False,
        "epochs": 2, "patience": 5, "batch": 8, "rate": 0.001, "rows": None,
    }  # fmt: skip
    model = fitted("line")
    assert (model.details_["parameters"], model.details_["passes"]) == (642, 2)
    with pytest.raises(bench.BenchError, match=r"shape \(2, 160\), not \(1, 320\)"):
        model.predict_proba(X.reshape(24, 1, 320))


@pytest.mark.parametrize(
    ("spec", "cause"),
    [("line:outputs=3", "2 logits a row"), ("line:projects=true", "parameters or buffers")],
)
def test_a_module_that_would_score_wrongly_is_refused(spec, cause):
    bench.register("classifier", "line", Linear, raw=True, network=True)
    with pytest.raises(bench.BenchError, match=cause):
        fitted(f"{spec}:epochs=1")


def test_a_parameter_named_like_a_training_one_is_refused():
    with pytest.raises(bench.BenchError, match="has a parameter 'rate'"):
        bench.register("classifier", "clash", lambda shape, rate=0.5: None, network=True)


@pytest.mark.parametrize("name", ["acharya-cnn", "ay-cnn-lstm", "dbn", "deprnet", "eegnet"])
def test_a_fitted_network_is_plain_values_arrays_and_a_named_function(name):
    x = X[:, 0] if name == "dbn" else X
    model = fitted(f"{name}:epochs=1", x)
    state = model.__getstate__()
    build, weights = state.pop("build"), state.pop("weights_")
    assert build.__qualname__ == name.replace("-", "_")
    assert {type(value) for value in weights.values()} == {np.ndarray}
    again = object.__new__(type(model))
    again.__setstate__(json.loads(json.dumps(state)) | {"build": build, "weights_": weights})
    assert np.array_equal(again.predict_proba(x), model.predict_proba(x))
