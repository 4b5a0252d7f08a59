from functools import cache

__version__ = "0.1.0"


@cache
def fingerprint() -> str:
    """Of the source code, since two builds may have one version number."""
    import hashlib
    from pathlib import Path

    root, digest = Path(__file__).parent, hashlib.sha256()
    for name in sorted(path.relative_to(root).as_posix() for path in root.rglob("*.py")):
        digest.update(name.encode() + (root / name).read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()
