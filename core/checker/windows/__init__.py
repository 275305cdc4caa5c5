"""The checker of a proof by windows."""
