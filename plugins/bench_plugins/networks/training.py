"""Training a network with skorch: seeded, a batch at a time, stopped early on unseen people."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any, Self

import numpy as np
import torch
from skorch import NeuralNet
from skorch.callbacks import EarlyStopping
from skorch.helper import predefined_split

import bench
from bench_plugins.networks.process import repeatable, reusing_memory


@dataclass(frozen=True)
class Schedule:
    """How long to train, and in what steps. The fields are the plugins' parameters."""

    epochs: int
    patience: int
    batch: int
    rate: float
    rows: int | None


@dataclass(frozen=True, eq=False)
class Rows(torch.utils.data.Dataset):  # type: ignore[misc]
    """Some rows of a table or of mapped epochs, with the labels of all."""

    x: Any
    y: bench.Array
    numbers: bench.Array

    def __len__(self) -> int:
        return len(self.numbers)

    def drawn(self, most: int | None) -> "Rows":
        """Return no more than `most` of the rows, in random order."""
        return Rows(self.x, self.y, self.numbers[torch.randperm(len(self)).numpy()[:most]])

    def batches(self, size: int) -> Iterator[tuple[Any, Any]]:
        """Read batches of near-equal size: a last one of a row or two would be a noisy step."""
        for numbers in np.array_split(self.numbers, math.ceil(len(self) / size)):
            yield (
                torch.as_tensor(self.x[numbers], dtype=torch.float32),
                torch.as_tensor(self.y[numbers], dtype=torch.int64),
            )


@dataclass(frozen=True)
class _Loader:
    """skorch makes a loader once, and goes through it in every pass."""

    rows: Callable[[], Rows]
    batch: int

    def __iter__(self) -> Iterator[tuple[Any, Any]]:
        return self.rows().batches(self.batch)


@dataclass(eq=False)
class Network:
    """A classifier that trains the module that `build` makes from the training rows."""

    build: Callable[[Rows], Any]
    schedule: Schedule
    seed: int

    def fit(self, x: Any, y: bench.Array, folds: bench.InnerFolds) -> Self:
        """Train on the first inner fold, and keep the pass that did best on its held-out people."""
        train, held_out = (Rows(x, y, numbers) for numbers in folds[0])
        if most := self.schedule.rows:
            most = math.ceil(most * len(held_out) / len(train))
        with repeatable(self.seed), reusing_memory():
            validation = held_out.drawn(most)
            self.net_ = _train(self.build(train), train, validation, self.schedule)
        self.curves_ = {name: self.net_.history[:, name] for name in ("train_loss", "valid_loss")}
        losses = np.array(self.curves_["valid_loss"])
        if not np.isfinite(losses).any():
            raise bench.BenchError(f"training diverged. Set rate= below {self.schedule.rate:g}.")
        self.details_ = {
            "parameters": sum(weights.numel() for weights in self.net_.module_.parameters()),
            "passes": len(losses),
            "best_pass": int(np.nanargmin(losses)) + 1,
            "rows_per_pass": len(train.numbers[: self.schedule.rows]),
            "validation_rows": len(validation),
            "device": self.net_.device,
        }
        return self

    def predict_proba(self, x: Any) -> bench.Floats:
        with repeatable(self.seed), reusing_memory():
            logits = self.net_.forward(Rows(x, np.zeros(len(x)), np.arange(len(x))))
            return np.asarray(logits.double().softmax(dim=1).numpy())


def _train(module: Any, train: Rows, validation: Rows, schedule: Schedule) -> Any:
    stopping = EarlyStopping(patience=schedule.patience, threshold=0, load_best=True)
    net = NeuralNet(
        module,
        torch.nn.CrossEntropyLoss,
        optimizer=partial(torch.optim.Adam, fused=True),
        lr=schedule.rate,
        max_epochs=schedule.epochs,
        batch_size=schedule.batch,
        iterator_train=lambda rows, batch_size: _Loader(
            partial(rows.drawn, schedule.rows), batch_size
        ),
        iterator_valid=lambda rows, batch_size: _Loader(lambda: rows, batch_size),
        train_split=predefined_split(validation),
        callbacks=[stopping],
        verbose=0,
        device="cuda" if torch.cuda.is_available() else "cpu",
    ).initialize()
    net.notify("on_train_begin")
    try:
        net.fit_loop(train)  # `fit` would swallow Ctrl-C, and a half-trained net would be stored
    except KeyboardInterrupt:
        if stopping.misses_ < schedule.patience:  # early stopping raises it too
            raise
    net.notify("on_train_end")
    return net
