"""The values that every other package passes around, and the names of channels.

A dataset lists a `Cohort` of `Source` values, and each loads a `Recording`. Features turn those
into a `FeatureTable`, whose `Column` values say what each number measures. A `Target` says
what is predicted. `channels`, `montage` and `regions` tell where a named sensor lies. Nothing here
reads a user's file or fits a model.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
