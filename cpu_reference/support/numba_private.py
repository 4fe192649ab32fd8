"""All use of numba's private names. Each serves speed or the clock, and none changes a result.

A numba that lacks one of them gets its ordinary behaviour instead:

- The cache loads a kernel without importing all that a compilation might need, which halves the start-up.
- The compiler is spared work whose result nobody uses, which takes a third off a first run.
- The compiler's events tell a run when to pause its clock.
"""

import atexit
from collections.abc import Callable
from contextlib import suppress
from functools import cache, cached_property
from importlib import import_module
from pathlib import Path
from typing import Any

from numba import types

from .cache_files import Files, sources_digest


def _find(module: str, name: str, *members: str) -> Any:
    """Return this object of numba's core, or None unless it is there and has these members."""
    try:
        found = getattr(import_module(f"numba.core.{module}"), name)
    except (ImportError, AttributeError):
        return None
    return found if all(hasattr(found, member) for member in members) else None


def _without_idle_environments(stored: Any) -> Any:
    """Drop the environments of inlined helpers that hold no constant. Loading one would import its module."""
    *parts, last = stored
    if isinstance(last, tuple) and all(hasattr(environment, "consts") for environment in last):
        return *parts, tuple(environment for environment in last if environment.consts)
    return stored


@cache
def _cache_class() -> Any:
    base = _find("caching", "FunctionCache", "_load_overload", "_guard_against_spurious_io_errors")
    runtime = _find("runtime", "rtsys", "initialize")
    dumps = _find("serialize", "dumps")
    if None in (base, runtime, dumps):
        return None

    class Cache(base):  # type: ignore[misc, valid-type]
        """numba's cache of one function, in files of our own."""

        def __init__(self, function: Any) -> None:
            super().__init__(function)
            name = f"{Path(function.__code__.co_filename).stem}.{function.__name__}"
            self._cache_file = Files(self.cache_path, name, sources_digest(function), dumps)
            with suppress(AttributeError):
                reduce = self._impl.reduce
                self._impl.reduce = lambda result: _without_idle_environments(reduce(result))

        def load_overload(self, signature: Any, context: Any) -> Any:
            try:
                runtime.initialize(context)
                with self._guard_against_spurious_io_errors():
                    return self._load_overload(signature, context)
            except (AttributeError, TypeError):  # the names are there, but take something else now
                return super().load_overload(signature, context)

        def save_overload(self, *arguments: Any) -> None:
            with suppress(OSError):  # a full disk costs the next run its compile time, and no more
                super().save_overload(*arguments)

    return Cache


class _DeferredCache:
    """Opening a cache reads and probes its folder. That can wait until its kernel is called."""

    def __init__(self, function: Any, uncached: Any) -> None:
        self._function = function
        self._uncached = uncached

    @cached_property
    def _opened(self) -> Any:
        try:
            return _cache_class()(self._function)
        except (RuntimeError, OSError):  # no folder is writable, so it compiles each time
            return self._uncached

    def __getattr__(self, name: str) -> Any:
        return getattr(self._opened, name)


def with_cache(dispatcher: Any) -> Any:
    """Let a compiled function keep its machine code on disk."""
    if _cache_class() and hasattr(dispatcher, "_cache"):
        dispatcher._cache = _DeferredCache(dispatcher.py_func, dispatcher._cache)
    else:
        with suppress(RuntimeError):
            dispatcher.enable_caching()
    return dispatcher


class _StepLibrary:
    """A step is only ever inlined, so it needs no machine code and no optimised module of its own."""

    _final_module: Any

    def _optimize_final_module(self) -> None:
        self._shared_module = self._final_module.clone()
        for to_link, to_run in zip(self._shared_module.functions, self._final_module.functions):
            if not to_run.is_declaration:
                to_link.linkage = "linkonce_odr"
                to_run.linkage = "available_externally"


class _KernelLibrary:
    """The wrapper that unpacks a kernel's arguments is often longer than the kernel, and runs once a call."""

    def add_ir_module(self, module: Any) -> None:
        for function in module.functions:
            if function.name.startswith("_ZN7cpython"):
                function.attributes.add("noinline")
                function.attributes.add("optnone")
        super().add_ir_module(module)  # type: ignore[misc]


def _compiling_into(changes: type) -> dict[str, Any]:
    """Return the options of `njit` for a compiler whose library of code has these changes."""
    members = "_optimize_functions", "_optimize_final_module", "_get_module_for_linking"
    base_library = _find("codegen", "JITCodeLibrary", *members)
    base_compiler = _find("compiler", "Compiler", "compile_extra")
    if None in (base_library, base_compiler):
        return {}
    library = type(changes.__name__, (changes, base_library), {})

    class SparingCompiler(base_compiler):  # type: ignore[misc, valid-type]
        """numba's compiler, with that library."""

        def compile_extra(self, function: Any) -> Any:
            self.state.library = library(self.state.targetctx.codegen(), function.__qualname__)
            self.state.library.enable_object_caching()
            return super().compile_extra(function)

    return {"pipeline_class": SparingCompiler}


# These are options of `njit`.
AS_KERNEL = _compiling_into(_KernelLibrary)
AS_STEP = _compiling_into(_StepLibrary)
# Hot code never allocates, so it can do without reference counts, which cost more than a move.
WITHOUT_REFERENCE_COUNTS = {"_nrt": False} if _find("cpu", "CPUTargetOptions", "_nrt") else {}


def ignoring_literals(dispatcher: Any) -> Any:
    """numba would compile a step once more for each constant that it is called with."""
    resolve = getattr(dispatcher, "get_call_template", None)
    if resolve:
        dispatcher.get_call_template = lambda given, named: resolve(tuple(map(types.unliteral, given)), named)
    return dispatcher


def watch_the_compiler(
    on_lock: Callable[[], None], on_unlock: Callable[[], None], on_compile: Callable[[Any], None]
) -> None:
    """Have these called whenever numba takes or leaves its compiler's lock, and before it compiles.

    It holds that lock both to load a kernel and to compile one.
    """
    listener = _find("event", "Listener")
    register = _find("event", "register")
    if None in (listener, register):
        return

    class Watcher(listener):  # type: ignore[misc, valid-type]
        """It passes numba's events on."""

        def on_start(self, event: Any) -> None:
            if event.kind == "numba:compiler_lock":
                on_lock()
            else:
                on_compile(event.data["dispatcher"])

        def on_end(self, event: Any) -> None:
            if event.kind == "numba:compiler_lock":
                on_unlock()

    for kind in ("numba:compiler_lock", "numba:compile"):
        register(kind, Watcher())
    lock = _find("compiler_lock", "global_compiler_lock", "acquire")
    if lock:
        atexit.register(lock.acquire)  # a thread that a run has left behind may be inside LLVM
