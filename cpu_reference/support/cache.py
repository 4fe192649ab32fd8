"""numba's cache on disk, with three changes.

To load a kernel, numba imports all that a compilation might need, which is half of our start-up time. It
notices a change only in a function's own file, not in the steps that are inlined from others. And it numbers
a function's files in an index, so two processes that save at once can each get the other's code.
The changes need numba's private names. A numba that lacks any of them gets its ordinary cache.
"""

import hashlib
import os
import pickle
import sys
import zlib
from contextlib import suppress
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import numba
from numba.core.serialize import dumps

_ROOT = Path(__file__).parents[1]
_PRIVATE = ("_load_overload", "_guard_against_spurious_io_errors")


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]


@cache
def _sources_digest(package: Path) -> str:
    """Of a kernel's own package and of this one, which are where its steps come from."""
    paths = sorted({*package.rglob("*.py"), *_ROOT.rglob("*.py")})
    return _digest(b"".join(path.read_bytes() for path in paths))


def _checksum(content: bytes) -> bytes:
    return zlib.crc32(content).to_bytes(4)


class Files:
    """One for each signature, named after all that its code depends on, and put in place whole."""

    def __init__(self, folder: str, name: str, sources: str) -> None:
        self._folder, self._name, self._current = Path(folder), name, f"{name}.{sources}."

    def _path(self, key: Any) -> Path:
        versions = sys.implementation.cache_tag, numba.__version__
        return self._folder / f"{self._current}{_digest(repr((key, versions)).encode())}.nbc"

    def load(self, key: Any) -> Any:
        """None if it is missing or damaged."""
        try:
            content = self._path(key).read_bytes()
        except OSError:
            return None
        return pickle.loads(content[4:]) if content[4:] and content[:4] == _checksum(content[4:]) else None

    def save(self, key: Any, kernel: Any) -> None:
        path, content = self._path(key), dumps(kernel)
        temporary = path.with_suffix(f".{os.urandom(4).hex()}.tmp")
        try:
            temporary.write_bytes(_checksum(content) + content)
            temporary.replace(path)
        finally:
            temporary.unlink(missing_ok=True)
        for other in self._folder.glob(f"{self._name}.*"):
            if not other.name.startswith(self._current):  # of sources that have changed since
                other.unlink(missing_ok=True)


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
            path, depth = Path(function.__code__.co_filename), function.__module__.count(".")
            package = _ROOT if path.is_relative_to(_ROOT) else path.parents[max(depth - 2, 0)]
            name = f"{path.stem}.{function.__name__}"
            self._cache_file = Files(self.cache_path, name, _sources_digest(package))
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

    return Cache


class _Deferred:
    """Opening a cache reads and probes its folder. That can wait until its kernel is called."""

    def __init__(self, function: Any, uncached: Any) -> None:
        self._function, self._uncached = function, uncached

    @cached_property
    def _opened(self) -> Any:
        try:
            return _cache_class()(self._function)
        except (RuntimeError, OSError):  # no folder is writable: compile each time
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
