"""Proofs over a range of one parameter: their folder, and the cluster that makes them."""
