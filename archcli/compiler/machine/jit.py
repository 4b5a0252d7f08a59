"""LLVM IR to a callable for this processor."""

import ctypes
from collections.abc import Callable
from typing import Any

from archcli.compiler.machine import cache
from archcli.compiler.machine.locks import COMPILING
from archcli.compiler.machine.processor import processor

_SIGNATURE = ctypes.CFUNCTYPE(None, ctypes.c_int64, ctypes.c_void_p)
# A procedure keeps its variables in memory, which these undo. A kernel needs none: its emitter already
# shares subexpressions and hoists invariants.
_PASSES = ("sroa", "simplify_cfg", "loop_rotate")


def _machine(text: str, optimize: bool) -> tuple[Any, Any, bytes]:
    """LLVM, its target machine, and the key of the code that this text stands for."""
    import llvmlite
    import llvmlite.binding as llvm

    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    triple, (cpu, features) = llvm.get_process_triple(), processor()
    options = {"cpu": cpu, "features": features, "opt": 1, "jit": True}
    key = f"{llvmlite.__version__} {llvm.llvm_version_info} {triple} {options} {_PASSES * optimize}\n{text}"
    return llvm, llvm.Target.from_triple(triple).create_target_machine(**options), key.encode()


def is_translated(text: str) -> bool:
    """Whether `MachineCode` would find a procedure of this text on disk."""
    with COMPILING:
        return cache.load(_machine(text, True)[2]) is not None


class MachineCode:
    """A function `kernel` of a whole number and an address.

    `text` is its IR, or else all that `translate` makes the IR from. `address` and `call` are valid only
    while this object lives, since the engine owns its memory.
    """

    def __init__(self, text: str, translate: Callable[[], str] | None = None):
        with COMPILING:
            llvm, machine, key = _machine(text, bool(translate))
            if (code := cache.load(key)) is None:
                code = _compiled(llvm, machine, translate() if translate else text, bool(translate))
                cache.save(key, code)
            self._engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine)
            self._engine.add_object_file(llvm.ObjectFileRef.from_data(code))
            self._engine.finalize_object()
            self.address = self._engine.get_function_address("kernel")
            self.call = _SIGNATURE(self.address)


def _compiled(llvm: Any, machine: Any, source: str, optimize: bool) -> bytes:
    module = llvm.parse_assembly(source)
    module.triple, module.data_layout = machine.triple, str(machine.target_data)
    module.verify()
    if optimize:
        passes = llvm.create_new_module_pass_manager()
        for name in _PASSES:
            getattr(passes, f"add_{name}_pass")()
        passes.run(module, llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options()))
    return machine.emit_object(module)
