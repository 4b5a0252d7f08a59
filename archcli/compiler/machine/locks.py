"""The lock around LLVM. A forked child has one thread, so it must inherit no lock that another holds."""

import os
import threading

COMPILING = threading.RLock()

if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=COMPILING.acquire, after_in_parent=COMPILING.release, after_in_child=COMPILING.release
    )
