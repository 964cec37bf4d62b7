"""Decorators for compiled code, with a cache that cannot go stale."""

import os
import tempfile
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.caching import CompileResultCacheImpl, FunctionCache, UserProvidedCacheLocator
from numba.core.runtime import rtsys

from parsiflow.core.fingerprint import source_hash

Function = TypeVar("Function", bound=Callable[..., Any])
_compile: Any = partial(numba.njit, error_model="numpy", no_cfunc_wrapper=True)

# numba compiles a function anew for each constant passed to it, unless that is made a plain int.
as_int: Any = np.int64
# An unsigned index spares hot loops the test for a negative one.
as_index: Any = np.uint32


class _BySource(UserProvidedCacheLocator):
    """A folder named after the hash of all that a module imports, wherever it is installed.

    numba's own choice misses changes to callees in other files.
    """

    @classmethod
    def from_function(cls, function: Any, file: str) -> "_BySource":
        locator = cls(function, file)
        locator._cache_path = str(
            cache_root() / numba.__version__ / source_hash(function.__module__)
        )
        return locator


class _CachedBySource(CompileResultCacheImpl):
    _locator_classes = [_BySource]  # noqa: RUF012


class _QuickCache(FunctionCache):
    """Loads code without first readying the compiler, which takes a third of a short run."""

    _impl_class = _CachedBySource

    def load_overload(self, signature: Any, context: Any) -> Any:
        rtsys.initialize(context)
        try:
            return self._load_overload(signature, context)
        except (AttributeError, OSError):  # another numba, or a trouble that it knows to handle
            return super().load_overload(signature, context)


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and cache it."""
    compiled = _compile(nogil=True)(function)
    compiled._cache = _QuickCache(function)
    return cast(Function, compiled)


def inner(function: Function) -> Function:
    """Compile a function that only compiled code calls. Calling it from Python crashes."""
    return cast(Function, _compile(no_cpython_wrapper=True)(function))


def lean(function: Function) -> Function:
    """Like `inner`, for a function that neither makes nor returns an array.

    It skips reference counting, which otherwise dominates small functions on tuples of arrays.
    """
    return cast(Function, _compile(no_cpython_wrapper=True, _nrt=False)(function))


def inlined(function: Function) -> Function:
    """Like `lean`, for a step of a hot loop whose arguments would cost more than its work."""
    return cast(Function, _compile(no_cpython_wrapper=True, _nrt=False, forceinline=True)(function))


@cache
def cache_root() -> Path:
    """The first usable folder for compiled code: the user's choice, their cache, a private one."""
    home_cache = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))  # noqa: PTH111
    chosen = os.environ.get("PARSIFLOW_CACHE")
    for folder in (Path(chosen) if chosen else None, home_cache / "parsiflow"):
        if folder and folder.is_absolute() and _is_writable(folder):
            return folder
    # The cache holds code that will be run, so one in a shared place must be ours alone.
    private = Path(tempfile.gettempdir()) / f"parsiflow-{os.getuid()}"
    if _is_writable(private) and private.lstat().st_uid == os.getuid():
        return private
    return Path(tempfile.mkdtemp(prefix="parsiflow-"))


def _is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True
