"""From orbits to a graph of windows. Nothing here is trusted: `core.checker.windows` judges it."""
