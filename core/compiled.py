"""Decorators for compiled kernels, and word of when they are being compiled."""

import functools
import gc
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.registry import CPUDispatcher

from core.events import Monitor
from core.kernel_cache import KernelCache

Function = TypeVar("Function", bound=Callable[..., Any])

# Kernels allocate nothing, so they run without reference counts. Never add fastmath: it breaks rounding.
OPTIONS: Any = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
WORK_PER_CALL = 1 << 21  # a long kernel returns after about this many inner steps, so it can be cancelled

_local = threading.local()


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL and is cached on disk."""
    compiled = numba.njit(**OPTIONS)(function)
    compiled._cache = KernelCache(function)
    return cast(Function, compiled)


class _ForLinking(JITCodeLibrary):
    """A helper's code, to be optimised and turned into machine code only as a part of its callers."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalize_dynamic_globals()
        self._finalized = True


class _HelperCompiler(Compiler):
    def compile_extra(self, func: Any) -> Any:
        state = self.state
        state.library = _ForLinking(state.targetctx.codegen(), func.__qualname__)
        state.flags.no_compile = True
        # numba knows a callee by its entry point. This one has none, so a token stands for it.
        result = super().compile_extra(func)._replace(entry_point=functools.partial(func))
        state.targetctx.insert_user_function(result.entry_point, result.fndesc, [result.library])
        return result


class _Helper(CPUDispatcher):
    """A helper that is translated once for all its callers. Python's calls go to a copy of their own."""

    def get_call_template(self, args: Any, kws: Any) -> Any:
        # numba would compile again for each constant argument, which inlining makes needless.
        return super().get_call_template(tuple(map(numba.types.unliteral, args)), kws)

    def add_overload(self, cres: Any) -> None:
        self.overloads[tuple(cres.signature.args)] = cres

    @functools.cached_property
    def _with_entry(self) -> Any:
        return numba.njit(**OPTIONS)(self.py_func)

    def __call__(self, *args: Any) -> Any:
        return self._with_entry(*args)


def inline(function: Function) -> Function:
    """Compile a helper into the kernels that call it."""
    options = {**OPTIONS, "nopython": True, "forceinline": True, "no_cpython_wrapper": True}
    return cast(Function, _Helper(function, targetoptions=options, pipeline_class=_HelperCompiler))


@inline
def wide(value: Any) -> int:
    """Any integer as the 64-bit signed one that kernels compute with."""
    return np.int64(value)  # type: ignore[return-value]


class _Listener(event.Listener):
    """Tells the calling thread's monitor when numba is busy, so that it can say so and stop its clock."""

    def on_start(self, happening: Any) -> None:
        if happening.kind == "numba:compile" and (react := getattr(_local, "react", None)):
            _local.react = None
            react()
        if monitor := getattr(_local, "monitor", None):
            if happening.kind == "numba:compile":
                monitor.announce_compiling()
            else:
                monitor.clock.pause()

    def on_end(self, happening: Any) -> None:
        if happening.kind != "numba:compile" and (monitor := getattr(_local, "monitor", None)):
            monitor.clock.resume()


class _NoCollecting(event.Listener):
    """Holds off the garbage collector during a compilation, a fifteenth of which it would take.

    numba compiles under one lock, so these calls nest and never overlap.
    """

    def __init__(self) -> None:
        self._was_enabled: list[bool] = []

    def on_start(self, happening: Any) -> None:
        self._was_enabled.append(gc.isenabled())
        gc.disable()

    def on_end(self, happening: Any) -> None:
        if self._was_enabled and self._was_enabled.pop():
            gc.enable()


event.register("numba:compile", _NoCollecting())
event.register("numba:compile", _Listener())
event.register("numba:compiler_lock", _Listener())


@contextmanager
def reporting_to(monitor: Monitor) -> Iterator[None]:
    """Report this thread's compilations to the monitor."""
    previous, _local.monitor = getattr(_local, "monitor", None), monitor
    try:
        yield
    finally:
        _local.monitor = previous


@contextmanager
def on_compiling(react: Callable[[], None]) -> Iterator[None]:
    """Call `react` once, if this thread starts to compile a kernel that is not in the cache."""
    previous, _local.react = getattr(_local, "react", None), react
    try:
        yield
    finally:
        _local.react = previous
