"""The checker of proofs by boxes. Read `proof.py` first."""
