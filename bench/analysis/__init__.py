"""Statistics on features and on stored results.

`differences` compares the classes in each feature. `ranking` orders results and tells which
can be compared, `filters` chooses among them, and `contrast` sets them against a baseline with the
tests in `paired`. `winners` corrects the best of many for the choice.
 `versions` tells a result from its rerun, and `chosen` sums up what selectors
kept. `importance` explains a method by `swapping` features and by its `activation` pattern. `audit`
measures the ways in which one result could mislead.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
