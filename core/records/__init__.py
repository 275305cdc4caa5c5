"""Stated bounds, the paper's and our own, and how to prove them again."""
