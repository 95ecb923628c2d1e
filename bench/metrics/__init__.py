"""Metrics and their intervals, derived from out-of-fold predictions.

`scored` holds predictions as arrays, with their target. `summary` chooses the metrics by the
target's kind: a new kind of target gets a file of metrics and one row in that table. `binary` has
the metrics of two classes, and `binary_intervals` gives each a 95% interval from the formulas in
`intervals`. A new metric is computed in its kind's file, and listed in `names` and
`Target.metrics`.

The other files are for two classes. `nested` measures how wide intervals must be, `clinical` has
calibration and operating points, and `control` has the metrics under the weights of `overlap`.
Those rest on the `terms` that `term_selection` chooses, and `neighbours` checks them.
Nothing here is stored, so a better interval reaches old results too.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
