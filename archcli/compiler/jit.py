"""LLVM IR to a callable for this processor."""

import ctypes

from archcli.compiler.locks import COMPILING
from archcli.compiler.processor import processor

_SIGNATURE = ctypes.CFUNCTYPE(None, ctypes.c_int64, ctypes.c_void_p, ctypes.c_void_p)


class MachineCode:
    """`address` and `call` are valid only while this object lives, since the engine owns its memory."""

    def __init__(self, source: str, function: str = "kernel"):
        with COMPILING:
            import llvmlite.binding as llvm

            llvm.initialize_native_target()
            llvm.initialize_native_asmprinter()
            cpu, features = processor()
            target = llvm.Target.from_triple(llvm.get_process_triple())
            machine = target.create_target_machine(cpu=cpu, features=features, opt=1, jit=True)
            module = llvm.parse_assembly(source)
            module.verify()
            # No optimisation passes: the emitter already shares subexpressions and hoists invariants.
            self._engine = llvm.create_mcjit_compiler(module, machine)
            self._engine.finalize_object()
            self.address = self._engine.get_function_address(function)
            self.call = _SIGNATURE(self.address)
