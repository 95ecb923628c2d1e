"""Operations on one recording's signal.

`dropouts` ends a stretch where samples are lost, and `stretches` lets an operation see each stretch
alone. `filters` offers band-passes and resampling, on top of the recursive filter in `iir`.
`flatness` finds dead channels before a filter hides them, and `epochs` cuts what is left.
`spectrum` takes a quick spectrum, in which `hum` and `lines` look for the mains, and `passband` for
the equipment's filters. `identity` matches recordings by their `patterns` and `signatures`.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
