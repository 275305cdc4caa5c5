"""The process that compiles the later stages on the first run."""

import threading

import psutil
import pytest

import core
from core.compiled import kernel
from core.conley import homology, regions
from core.search import compile_ahead
from core.symbolic import automaton, blocks, spectral


def test_it_compiles_the_very_signatures_that_a_proof_uses():
    kernels = homology._span, homology._enter, homology._list_sides, regions._flood, regions._look_up
    kernels += blocks._span_images, blocks._restrict, automaton._expand, spectral._iterate
    compile_ahead.exercise()
    assert all(each.signatures for each in kernels)
    assert core.prove("2").proved
    assert [len(each.signatures) for each in kernels] == [1] * len(kernels)


@pytest.mark.parametrize(("cores", "expected"), [(1, 0), (2, 1)])
def test_it_starts_only_for_a_compilation_and_ends_with_the_block(tmp_path, monkeypatch, cores, expected):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(compile_ahead, "cores", lambda: cores)
    monkeypatch.setattr(compile_ahead, "_MEMORY", 0)
    monkeypatch.setattr(compile_ahead, "_unstarted", threading.Lock())
    before = set(psutil.Process().children())
    with compile_ahead.compiling_ahead():
        assert set(psutil.Process().children()) <= before
        assert kernel(lambda x: x + 1)(1) == 2
        assert len(set(psutil.Process().children()) - before) == expected
    assert set(psutil.Process().children()) <= before
