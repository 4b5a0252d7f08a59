"""The lock around LLVM. A forked child has one thread, so it must inherit no lock that another holds."""

import os
import sys
import threading
from functools import cached_property

COMPILING = threading.RLock()


def _in_child() -> None:
    COMPILING.release()
    if sys.version_info >= (3, 12):
        return
    # Each cached property has a lock here, which a thread holds for as long as it builds a kernel.
    modules = [module for name, module in list(sys.modules.items()) if name.startswith("archcli.")]
    kinds = {each for module in modules for each in vars(module).values() if isinstance(each, type)}
    for member in (member for kind in kinds for member in vars(kind).values()):
        if isinstance(member, cached_property):
            member.lock = threading.RLock()  # type: ignore[attr-defined]


if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=COMPILING.acquire, after_in_parent=COMPILING.release, after_in_child=_in_child)
