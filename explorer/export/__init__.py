"""Results as files to take away: figures for a paper, a page or a slide, and the theorem as LaTeX.

`subject` says what is drawn and what may be claimed of it. `panels` and `film` choose its figures, which are
the dashboard's. `paper`, `page` and `latex` write them.
"""

from explorer.export.picture import FORMATS, Picture, plot, render

__all__ = ["FORMATS", "Picture", "plot", "render"]
