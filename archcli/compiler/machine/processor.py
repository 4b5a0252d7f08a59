"""The processor to compile for: this one, or the one that ARCHCLI_CPU names."""

import os
import sys
from contextlib import suppress
from functools import cache

from archcli.errors import InputError

_TRIAL = """
import sys, llvmlite.binding as llvm
llvm.initialize_native_target()
llvm.initialize_native_asmprinter()
machine = llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine(cpu=sys.argv[1])
machine.emit_object(llvm.parse_assembly("define void @f() { ret void }"))
"""


@cache
def _is_known(name: str) -> bool:
    """LLVM cannot be asked, and ends the process over a wrong name. So another process tries it."""
    import subprocess

    trial = subprocess.run(
        [sys.executable, "-c", _TRIAL, name], stdin=subprocess.DEVNULL, capture_output=True, check=False
    )
    return not trial.returncode and b"processor" not in trial.stderr


def processor() -> tuple[str, str]:
    """Its name and its features, as LLVM takes them."""
    import llvmlite.binding as llvm

    name, features = os.environ.get("ARCHCLI_CPU", "").strip().lower(), ""
    with suppress(RuntimeError):  # some platforms cannot list them; the name then implies them
        features = llvm.get_host_cpu_features().flatten()
    if name in ("", "native"):
        return llvm.get_host_cpu_name(), features
    if name != "generic" and not _is_known(name):
        raise InputError(
            f"ARCHCLI_CPU is {name!r}, which is no processor to compile for here. "
            "Unset it, or set it to native or generic."
        )
    # An instruction that this machine lacks would end the process too.
    return name, ",".join(feature for feature in features.split(",") if feature.startswith("-"))
