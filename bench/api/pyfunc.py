"""A saved model as `mlflow.pyfunc` loads it. Logged models name this module, so it cannot move."""

import os
from dataclasses import dataclass

import pandas as pd

from bench.api.model import Model, load_model
from bench.errors import BenchError


@dataclass(frozen=True)
class _Scorer:
    model: Model

    def predict(self, model_input: pd.DataFrame) -> pd.DataFrame:
        if not self.model.card.input:  # the model of a ready table takes the features themselves
            return self.model.predict(model_input, jobs=1).to_frame()
        paths = list(model_input["path"])
        if len(set(paths)) < len(paths):
            raise BenchError("a path is given twice, but the output has one row for each recording")
        return self.model.predict(paths, jobs=1).to_frame()


def _load_pyfunc(data_path: str) -> _Scorer:
    return _Scorer(load_model(data_path, os.environ.get("BENCH_TRUST", "")))
