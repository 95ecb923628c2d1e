"""Showing results: tables, figures and the HTML report.

`tables` build a `Table` for each command, and `formats` write any table as text, Markdown, LaTeX,
CSV or HTML. `figures` build a `Picture`, which is drawn only when it is exported. `html` puts both
on one page. For all of them, `labels` names the results and `shortlist` chooses among them.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
