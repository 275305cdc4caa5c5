from dataclasses import replace
from types import SimpleNamespace

import pytest

from core.sweeps import worker
from core.sweeps.outcome import Outcome


@pytest.mark.parametrize(("limit", "budget"), [(None, 250), (10**12, 250), (2 * 10**8, 100)])
def test_workers_divide_the_box_budget(monkeypatch, limit, budget):
    monkeypatch.setattr(worker, "default_budget", lambda: 1000)
    monkeypatch.setattr(worker.psutil, "virtual_memory", lambda: SimpleNamespace(available=10**9))
    two_threads = SimpleNamespace(
        memory_manager=SimpleNamespace(memory_limit=limit), state=SimpleNamespace(nthreads=2)
    )
    assert worker._share_of_budget(two_threads, neighbours=4) == budget


def test_a_certificate_that_the_checker_rejects_counts_as_nothing_proved(small_proof):
    honest = Outcome.of(small_proof)
    forged = replace(small_proof.certificate, entropy_lower_bound="0.5").to_bytes()
    assert worker._verified(honest).verified
    rejected = worker._verified(replace(honest, certificate=forged))
    assert (rejected.verified, rejected.entropy_lower_bound, rejected.certificate) == (False, 0, None)
