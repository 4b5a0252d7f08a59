"""Locks that survive a fork. A forked child has one thread, so it must inherit no lock that another holds."""

import os
import threading


def fork_safe_lock() -> "threading.RLock":
    """A fork takes the newest first, so a thread that holds one may wait only for an older one."""
    lock = threading.RLock()
    if hasattr(os, "register_at_fork"):
        os.register_at_fork(before=lock.acquire, after_in_parent=lock.release, after_in_child=lock.release)
    return lock


COMPILING = fork_safe_lock()  # around LLVM
