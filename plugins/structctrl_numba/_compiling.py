"""How the kernels are compiled.

Kernels allocate nothing. NumPy does that for them, since it asks for huge pages, which halve
the cost of a random access to a large array.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic

if numba.config.DISABLE_JIT:
    # Uncompiled, some kernels would fail, and the rest would be hundreds of times slower.
    raise ImportError("NUMBA_DISABLE_JIT is set")

_Function = TypeVar("_Function", bound=Callable[..., Any])

# A long kernel returns to Python after about this many steps, for Ctrl-C and the time limit.
STEPS_PER_CALL = 1 << 22
# How many places ahead in a queue a kernel asks for the memory that it will need.
AHEAD = 8
_QUICK_LOADING_VERSIONS = {(0, 68)}


def kernel(function: _Function) -> _Function:
    """Compile on first use, release the GIL, and keep the machine code on disk."""
    return _compiled(function, nogil=True, forceinline=True)


def step(function: _Function) -> _Function:
    """A part of a kernel, merged into it: passing a tuple of arrays costs more than most steps."""
    return _compiled(function, forceinline=True, no_cpython_wrapper=True)


def _compiled(function: _Function, **options: bool) -> _Function:
    # With no allocation there are no references to count, and counting them slows every call.
    options |= {"_nrt": False, "no_cfunc_wrapper": True}
    try:
        compiled = numba.njit(cache=True, **options)(function)
    except RuntimeError:  # No folder is writable, so compile on every run.
        return cast(_Function, numba.njit(**options)(function))
    if tuple(numba.version_info[:2]) in _QUICK_LOADING_VERSIONS:
        _load_quickly(vars(compiled)["_cache"])
    return cast(_Function, compiled)


def _load_quickly(cache: Any) -> None:
    """Load cached machine code without first importing all of Numba's compiler, for 0.3 s.

    Our kernels link to none of it. This leans on Numba's insides, so only versions that it was
    tried on get it.
    """
    load = cache.load_overload
    cache.load_overload = lambda signature, context: load(signature, _Unrefreshed(context))


class _Unrefreshed:
    def __init__(self, context: Any) -> None:
        self._context = context

    def __getattr__(self, name: str) -> Any:
        return getattr(self._context, name)

    def refresh(self) -> None:
        pass


def _prefetch(_: Any, array: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        address = builder.bitcast(builder.gep(data, [arguments[1]]), cgutils.voidptr_t)
        word = ir.IntType(32)
        shape = ir.FunctionType(ir.VoidType(), [address.type, word, word, word])
        function = cgutils.get_or_insert_function(builder.module, shape, "llvm.prefetch.p0")
        builder.call(function, [address, word(0), word(3), word(1)])
        return context.get_dummy_value()

    return numba.void(array, numba.intp), generate


# prefetch(array, index) starts loading an element into the cache. Any index is harmless.
prefetch: Callable[[Any, Any], None] = intrinsic(_prefetch)
