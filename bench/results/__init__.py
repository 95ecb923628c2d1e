"""Results, and all that is derived from their stored scores.

A `Result` is a record of `store` with its rows and scores, and `StoredResults` saves and opens it.
`predictions` turns those frames into the arrays that metrics take. `marks` name the limits of its
method, `cautions` what its rows and folds show against it, and `control` what is left of its score
with covariates held even. `concluding` draws the conclusion from all that, after the
`adjustment` that it needs, and `causes` joins cautions for people to read. `literature` has the
papers' figures.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
