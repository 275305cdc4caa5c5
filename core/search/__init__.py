"""Heuristic searches for a proof. They only propose: no theorem rests on this package."""
