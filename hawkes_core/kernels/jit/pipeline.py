"""Numba's compiler, less the work that kernels do not need. It saves a third of the time to compile them.

Numba treats every function as if Python might call it. It wraps the function, optimises it and makes machine code of
it, and then does all that again in each caller. Here that is done once, for the kernel that Python does call.

This file uses numba's internals, which is why ``requirements.txt`` allows only tested releases.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

import llvmlite.binding as llvm
from numba.core import types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler, Flags
from numba.core.registry import CPUDispatcher

from hawkes_core.runtime import compiling

_PYTHON_ENTRY = "_ZN7cpython"
_C_ENTRY = "cfunc."
"""How the names begin of the wrappers through which Python and C call a function."""


class _Library(JITCodeLibrary):
    """One function's code, with that of all it calls. Only if Python can call it is it optimised."""

    def _optimize_functions(self, module: Any) -> None:
        """A first simplification of each function. Numba would also spend it on wrappers and on mere declarations."""
        module.data_layout = self._codegen._data_layout
        for function in module.functions:
            if not function.is_declaration and not function.name.startswith((_PYTHON_ENTRY, _C_ENTRY)):
                passes, builder = self._codegen._function_pass_manager()
                passes.run(function, builder)

    def _optimize_final_module(self) -> None:
        module = self._final_module
        defined = [function for function in module.functions if not function.is_declaration]
        if any(function.name.startswith(_PYTHON_ENTRY) for function in defined):
            super()._optimize_final_module()
            return
        for function in defined:
            if function.linkage == llvm.Linkage.external:
                function.linkage = llvm.Linkage.linkonce_odr  # which means: may be dropped where it is not called
        self._shared_module = module.clone()  # callers link this copy
        passes = llvm.create_new_module_pass_manager()
        passes.add_global_dead_code_eliminate_pass()  # leaves nothing to make machine code of
        passes.run(module, self._codegen._pass_builder())


class _Flags(Flags):
    """Numba looks up each operation under the flags of the function that uses it, by comparing all the flags.

    That takes a sixth of the time to compile. These compare by identity, and kernels share them, so that a function
    such as ``max`` is also compiled less often.
    """

    __hash__ = object.__hash__

    def __eq__(self, other: object) -> bool:
        return self is other


@cache
def _handed_down(counts_references: bool) -> _Flags:
    """What numba's own functions inherit when a kernel calls them."""
    flags: Any = _Flags()
    flags.nrt = counts_references
    flags.fastmath = True
    flags.error_model = "numpy"
    return flags


class _OwnFlags(Flags):
    def copy(self) -> Flags:
        """Numba hands this copy down to whatever the function calls."""
        return _handed_down(self.nrt)


class _Compiler(Compiler):
    def compile_extra(self, function: Callable[..., Any]) -> Any:
        """Numba compiles under one lock, so no other code is compiled while the class of its libraries is changed."""
        self.state.flags = _OwnFlags(self.state.flags)
        codegen = self.state.targetctx.codegen()
        usual = codegen._library_class
        codegen._library_class = _Library
        try:
            with compiling.under_way():
                return super().compile_extra(function)
        finally:
            codegen._library_class = usual


class Kernel(CPUDispatcher):
    def __init__(self, function: Callable[..., Any], **options: Any) -> None:
        options = {"nopython": True, "no_cfunc_wrapper": True, **options}
        super().__init__(function, targetoptions=options, pipeline_class=_Compiler)

    def get_call_template(self, args: Any, kws: Any) -> Any:
        """Numba would compile the function again for each constant that a caller gives it, such as 0."""
        by_name = {name: types.unliteral(kind) for name, kind in kws.items()}
        return super().get_call_template([types.unliteral(kind) for kind in args], by_name)


class Part(Kernel):
    def __init__(self, function: Callable[..., Any], **options: Any) -> None:
        super().__init__(function, no_cpython_wrapper=True, **options)

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        raise TypeError(f"Only a kernel can call {self.py_func.__name__}. Make it a @kernel to call it from Python.")
