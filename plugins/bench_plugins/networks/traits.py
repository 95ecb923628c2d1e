"""What every network declares when it registers."""

from typing import Any

import bench

NETWORK: dict[str, Any] = {
    "requires": ["torch", "skorch"],
    "install": 'pip install ".[deep]"',
    "space": {"rate": bench.Range(1e-4, 1e-2, log=True), "batch": [16, 32, 64]},
}
