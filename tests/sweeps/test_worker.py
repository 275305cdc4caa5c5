from contextlib import nullcontext
from dataclasses import replace
from decimal import Decimal
from types import SimpleNamespace

import pytest

from core import InputError, Map, resources
from core.request import Request
from core.sweeps import worker
from core.sweeps.outcome import Check


@pytest.fixture
def perform(monkeypatch):
    """Runs a task as a worker with three neighbours does, but with the search that it is given."""
    fake = SimpleNamespace(memory_manager=SimpleNamespace(memory_limit=0), state=SimpleNamespace(nthreads=1))
    monkeypatch.setattr(worker, "get_worker", lambda: fake)
    monkeypatch.setattr(worker, "_abandonment", lambda _: nullcontext())
    monkeypatch.setattr(worker, "_take_turns_compiling", lambda: None)

    def perform(search, verify=False):
        monkeypatch.setattr(worker, "run", lambda request, *_: search(request))
        return worker.perform(Request(Map.standard(2)), 4, verify, "topic")

    return perform


def test_neighbours_divide_the_memory_and_the_budget_stays_open(perform, monkeypatch, small_proof):
    monkeypatch.setattr("psutil.virtual_memory", lambda: SimpleNamespace(available=10**6))
    seen = []
    perform(lambda request: seen.append((resources.free_memory(), request.max_boxes)) or small_proof)
    assert seen == [(250_000, None)]


@pytest.mark.parametrize("error", [MemoryError, OSError])
def test_an_error_is_never_final(perform, error):
    def fail(request):
        raise error

    assert not perform(fail).final


def test_a_certificate_that_the_checker_rejects_counts_as_nothing_proved(perform, small_proof):
    assert perform(lambda _: small_proof, verify=True).verified
    rejected = perform(lambda _: replace(small_proof, entropy_lower_bound=Decimal("0.5")), verify=True)
    assert (rejected.verified, rejected.entropy_lower_bound, rejected.certificate) == (False, 0, None)


def test_a_true_certificate_does_not_vouch_for_another_claim(small_proof):
    honest = Check(small_proof.certificate.to_bytes(), small_proof.map, small_proof.entropy_lower_bound)
    for other in (replace(honest, map=Map.standard(1)), replace(honest, entropy_lower_bound=Decimal(1))):
        with pytest.raises(InputError, match="has changed"):
            worker.judge(other)
