"""Whether something that is not the target could give a table's labels away. For two classes.

None of it fits the method again, so every run can afford it. `findings` does it all for one table.
`checks` judges each candidate confound, with a p-value from `association` and a score from `rules`.
`order` looks for features that drift along the table.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
