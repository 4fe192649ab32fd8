"""numba's cache on disk, with two changes.

To load a kernel, numba imports all that a compilation might need, which is half of our start-up
time. And it notices a change only in a function's own file, not in the steps that are inlined from others.
Both changes need numba's private names. A numba that lacks any of them gets its ordinary cache.
"""

import hashlib
from contextlib import suppress
from functools import cache, cached_property
from pathlib import Path
from typing import Any

_PRIVATE = ("_load_overload", "_index_key", "_guard_against_spurious_io_errors")


@cache
def _sources_digest(folder: Path) -> str:
    paths = sorted({*folder.glob("*.py"), *Path(__file__).parents[1].rglob("*.py")})
    return hashlib.sha256(b"".join(path.read_bytes() for path in paths)).hexdigest()


def _without_idle_environments(stored: Any) -> Any:
    """The last part lists an environment for each inlined helper, and loading one imports its module.
    One that holds no constant is never read."""
    *parts, last = stored
    if isinstance(last, tuple) and all(hasattr(environment, "consts") for environment in last):
        return *parts, tuple(environment for environment in last if environment.consts)
    return stored


@cache
def _cache_class() -> Any:
    try:
        from numba.core.caching import FunctionCache
        from numba.core.runtime import rtsys
    except ImportError:
        return None
    if not all(hasattr(FunctionCache, name) for name in _PRIVATE) or not hasattr(rtsys, "initialize"):
        return None

    class Cache(FunctionCache):
        def __init__(self, function: Any) -> None:
            super().__init__(function)
            self.folder = Path(function.__code__.co_filename).parent
            with suppress(AttributeError):
                reduce = self._impl.reduce
                self._impl.reduce = lambda result: _without_idle_environments(reduce(result))

        def load_overload(self, signature: Any, context: Any) -> Any:
            try:
                rtsys.initialize(context)
                with self._guard_against_spurious_io_errors():
                    return self._load_overload(signature, context)
            except (AttributeError, TypeError):  # the names are there, but take something else now
                return super().load_overload(signature, context)

        def save_overload(self, *arguments: Any) -> None:
            with suppress(OSError):  # a full disk costs the next run its compile time, and no more
                super().save_overload(*arguments)

        def _index_key(self, *arguments: Any) -> Any:
            return super()._index_key(*arguments), _sources_digest(self.folder)

    return Cache


class _Deferred:
    """Opening a cache reads and probes its folder. That can wait until its kernel is called."""

    def __init__(self, function: Any, uncached: Any) -> None:
        self._function, self._uncached = function, uncached

    @cached_property
    def _opened(self) -> Any:
        try:
            return _cache_class()(self._function)
        except RuntimeError:  # no folder is writable: compile each time
            return self._uncached

    def __getattr__(self, name: str) -> Any:
        return getattr(self._opened, name)


def with_cache(dispatcher: Any) -> Any:
    if _cache_class() and hasattr(dispatcher, "_cache"):
        dispatcher._cache = _Deferred(dispatcher.py_func, dispatcher._cache)
    else:
        with suppress(RuntimeError):
            dispatcher.enable_caching()
    return dispatcher
