"""numba's cache on disk, with two changes.

Before it loads anything, numba imports all that a compilation might need, which is half of our start-up
time. And it notices a change only in a function's own file, not in the steps that are inlined from others.
"""

import hashlib
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys


@cache
def _sources_digest(folder: Path) -> str:
    paths = sorted({*folder.glob("*.py"), *Path(__file__).parent.glob("*.py")})
    return hashlib.sha256(b"".join(path.read_bytes() for path in paths)).hexdigest()


class _Cache(FunctionCache):
    def load_overload(self, signature: Any, context: Any) -> Any:
        rtsys.initialize(context)
        with self._guard_against_spurious_io_errors():
            return self._load_overload(signature, context)

    def save_overload(self, signature: Any, data: Any) -> None:
        with suppress(OSError):  # a full disk costs the next run its compile time, not this run its result
            super().save_overload(signature, data)

    def _index_key(self, signature: Any, codegen: Any) -> Any:
        folder = Path(self._py_func.__code__.co_filename).parent
        return super()._index_key(signature, codegen), _sources_digest(folder)


def with_cache(dispatcher: Any) -> Any:
    """A numba whose private methods differ from those used here gets its ordinary cache."""
    private = ("_load_overload", "_index_key", "_guard_against_spurious_io_errors")
    with suppress(RuntimeError):  # no folder is writable: compile each time
        if all(hasattr(FunctionCache, name) for name in private) and hasattr(dispatcher, "_cache"):
            dispatcher._cache = _Cache(dispatcher.py_func)
        else:
            dispatcher.enable_caching()
    return dispatcher
