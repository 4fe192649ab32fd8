"""numba's compiler, spared work whose result nobody uses. That takes a third off a first run.

It needs numba's private names. A numba that lacks any of them gets its ordinary compiler.
"""

from typing import Any

from numba import types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

_PRIVATE = ("_optimize_functions", "_optimize_final_module", "_get_module_for_linking")


class _StepLibrary(JITCodeLibrary):
    """A step is only ever inlined, so it needs no machine code and no optimised module of its own."""

    def _optimize_final_module(self) -> None:
        self._shared_module = self._final_module.clone()
        for to_link, to_run in zip(self._shared_module.functions, self._final_module.functions):
            if not to_run.is_declaration:
                to_link.linkage, to_run.linkage = "linkonce_odr", "available_externally"


class _KernelLibrary(JITCodeLibrary):
    """The wrapper that unpacks a kernel's arguments is often longer than the kernel, and runs once a call."""

    def add_ir_module(self, module: Any) -> None:
        for function in module.functions:
            if function.name.startswith("_ZN7cpython"):
                function.attributes.add("noinline")
                function.attributes.add("optnone")
        super().add_ir_module(module)


def _compiler_for(library_class: Any) -> Any:
    class OwnCompiler(Compiler):
        def compile_extra(self, function: Any) -> Any:
            self.state.library = library_class(self.state.targetctx.codegen(), function.__qualname__)
            self.state.library.enable_object_caching()
            return super().compile_extra(function)

    return OwnCompiler if all(hasattr(JITCodeLibrary, name) for name in _PRIVATE) else Compiler


StepCompiler, KernelCompiler = _compiler_for(_StepLibrary), _compiler_for(_KernelLibrary)


def ignoring_literals(dispatcher: Any) -> Any:
    """numba would compile a step once more for each constant that it is called with."""
    if resolve := getattr(dispatcher, "get_call_template", None):
        dispatcher.get_call_template = lambda given, named: resolve(tuple(map(types.unliteral, given)), named)
    return dispatcher
