"""Studies: grids of experiments from a recipe, and the tables drawn from them.

`recipe` reads the YAML, and `points` expands its grids. `adaptation` fits each point to the cohort
at hand, `measurements` runs them all through the runner, and `tables` draws the papers' tables.
`ending` adds the conclusion, and `running` does these in order. For `--dry-run`, `dry_run` counts
the work with `workload` and times it with `estimate`, which fits models on made-up people in
`fit_timing`.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
