import pytest

import core


@pytest.mark.parametrize("name", ["lozi", "area_preserving_henon", "nontwist", "dissipative_standard"])
def test_each_shipped_map_proves_chaos_and_its_certificate_verifies(name, tmp_path):
    proof = core.prove(map=name, max_boxes=20_000)
    assert proof.proved, proof.reason
    proof.save(tmp_path / "proof.json")
    verdict = core.verify(tmp_path / "proof.json")
    assert verdict.accepted, verdict.reason
    assert verdict.map == core.Map.load(name)
