"""From a dataset's files to a feature table. No plugin here sees a label.

`datasets` lists the sources, and a `TableRequest` says which table is wanted of them. For signals,
a caller takes three steps. `equipment.mains` adds a notch to the request if the cohort needs one.
The `Extractor` fills the cache: in a worker, `recording` reads each source, takes its `Survey`, and
follows each `Pipeline` to a `Block`. Then the request joins the blocks into a table, in `table`.
A ready table needs only the last step.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
