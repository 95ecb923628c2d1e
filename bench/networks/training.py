"""Training a network with skorch: seeded, a batch at a time, stopped early on unseen people."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import torch
from skorch import NeuralNet
from skorch.callbacks import EarlyStopping
from skorch.helper import predefined_split

from bench.allocator import reusing_memory
from bench.data import Array, Floats
from bench.errors import BenchError
from bench.networks.process import repeatable
from bench.networks.schedule import Schedule

Weights = dict[str, Array]


@dataclass(frozen=True, eq=False)
class _Rows(torch.utils.data.Dataset):  # type: ignore[misc]
    """Some rows of a table or of mapped epochs, with the labels of all."""

    x: Any
    y: Array
    numbers: Array

    def __len__(self) -> int:
        return len(self.numbers)

    def drawn(self, most: int | None) -> "_Rows":
        """Return no more than `most` of the rows, in random order."""
        return _Rows(self.x, self.y, self.numbers[torch.randperm(len(self)).numpy()[:most]])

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

    rows: Callable[[], _Rows]
    batch: int

    def __iter__(self) -> Iterator[tuple[Any, Any]]:
        return self.rows().batches(self.batch)


def train(
    blank: Callable[[], Any],
    x: Any,
    y: Array,
    fold: tuple[Array, Array],
    schedule: Schedule,
    seed: int,
) -> tuple[Weights, dict[str, list[float]], dict[str, Any]]:
    """Return the best pass's weights, the loss curves, and details of the training."""
    rows, held_out = (_Rows(x, y, numbers) for numbers in fold)
    if most := schedule.rows:
        most = math.ceil(most * len(held_out) / len(rows))
    with repeatable(seed), reusing_memory():
        validation = held_out.drawn(most)
        module = blank()
        if not isinstance(module, torch.nn.Module):
            raise BenchError(f"it must give a torch.nn.Module, not {type(module).__name__}")
        if hasattr(module, "pretrain"):
            module.pretrain(
                lambda: (part for part, _ in rows.drawn(schedule.rows).batches(schedule.batch))
            )
        probe = torch.linspace(-1, 1, 3 * math.prod(x.shape[1:])).square().sin()
        probe = probe.reshape(3, *x.shape[1:])
        if (shape := tuple(_logits(module, probe).shape)) != (3, 2):
            raise BenchError(f"the module must give 2 logits a row. For 3 rows it gave {shape}.")
        net = _fit(module, rows, validation, schedule)
        curves = {name: net.history[:, name] for name in ("train_loss", "valid_loss")}
        losses = np.array(curves["valid_loss"])
        if not np.isfinite(losses).any():
            raise BenchError(f"training diverged. Set rate= below {schedule.rate:g}.")
        weights = {name: value.cpu().numpy().copy() for name, value in module.state_dict().items()}
        again = _logits(_restored(blank, weights), probe)
        if not torch.allclose(_logits(module, probe), again, 1e-4, 1e-5, equal_nan=True):
            raise BenchError(
                "the module gives other outputs when it is built again from its weights. Keep all "
                "that it draws or learns in parameters or buffers, and draw nothing in eval mode."
            )
    details = {
        "parameters": sum(each.numel() for each in module.parameters()),
        "passes": len(losses),
        "best_pass": int(np.nanargmin(losses)) + 1,
        "rows_per_pass": len(rows.numbers[: schedule.rows]),
        "validation_rows": len(validation),
        "device": net.device,
    }
    return weights, curves, details


def probabilities(
    blank: Callable[[], Any], weights: Weights, x: Any, batch: int, seed: int
) -> Floats:
    """Return each row's chance of each class."""
    with repeatable(seed), reusing_memory():
        module = _restored(blank, weights)
        batches = _Rows(x, np.zeros(len(x)), np.arange(len(x))).batches(batch)
        logits = torch.cat([_logits(module, part) for part, _ in batches])
        return np.asarray(logits.double().softmax(dim=1).numpy())


def _device() -> str:
    return "cuda" if torch.cuda.is_available() else "cpu"


def _restored(blank: Callable[[], Any], weights: Weights) -> Any:
    module = blank()
    module.load_state_dict({name: torch.tensor(value) for name, value in weights.items()})
    return module


def _logits(module: Any, x: Any) -> Any:
    with torch.no_grad():
        return module.to(_device()).eval()(x.to(_device())).cpu()


def _fit(module: Any, rows: _Rows, validation: _Rows, schedule: Schedule) -> Any:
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
        device=_device(),
    ).initialize()
    net.notify("on_train_begin")
    try:
        net.fit_loop(rows)  # `fit` would swallow Ctrl-C, and a half-trained net would be stored
    except KeyboardInterrupt:
        if stopping.misses_ < schedule.patience:  # early stopping raises it too
            raise
    net.notify("on_train_end")
    return net
