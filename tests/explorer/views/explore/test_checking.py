"""An uploaded certificate of any kind is checked within the server's limits."""

import gzip
import threading
import tracemalloc
from dataclasses import replace

import pytest

import core
from core.errors import InputError
from explorer.host import Host
from explorer.views.explore.checking import check_file


def check(data, **limits):
    return check_file("upload.json", data, Host(**limits), lambda step: None, threading.Event())


@pytest.fixture(scope="module")
def by_windows():
    return core.prove(map="logistic").certificate


def test_windows_are_verified_and_shown(by_windows):
    checked = check(by_windows.to_bytes(compress=True))
    assert checked.verdict.accepted and checked.proof.covering.certificate == by_windows
    forged = check(replace(by_windows, entropy_lower_bound="0.7").to_bytes())
    assert not forged.verdict.accepted and forged.proof is None


def test_a_file_that_inflates_past_the_limit_is_refused_in_little_memory(small_proof):
    text = small_proof.certificate.to_bytes()
    padded = gzip.compress(text + b" " * 3_000_000)
    assert check(padded).verdict.accepted
    tracemalloc.start()
    with pytest.raises(InputError, match=r"cannot open upload\.json"):
        check(padded, memory=16_000_000)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 16_000_000


def test_a_set_past_the_servers_budget_is_refused(small_proof):
    with pytest.raises(InputError, match="pass this server's 100"):
        check(small_proof.certificate.to_bytes(), max_boxes=100)


def test_the_checker_is_held_to_the_servers_memory(small_proof, monkeypatch):
    monkeypatch.setattr(Host, "read_certificate", lambda self, data: small_proof.certificate)
    with pytest.raises(InputError, match="memory"):
        check(b"", memory=1000)


def test_a_shared_server_divides_its_memory(monkeypatch, tmp_path):
    monkeypatch.setattr("core.resources._joint_memory", lambda: iter([(1_200_000_000, 0)]))
    alone, shared = (Host.for_server(each, None, tmp_path) for each in (False, True))
    assert alone.memory <= 1_200_000_000 and alone.max_boxes <= 3_000_000
    assert shared.memory <= 1_200_000_000 / shared.jobs.workers and shared.max_boxes <= 1_500_000
