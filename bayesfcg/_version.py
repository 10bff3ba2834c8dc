"""The version of the package, and a digest of its code."""

import functools
import hashlib
from pathlib import Path

__version__ = "0.3.0"


@functools.cache
def code_digest(package: Path = Path(__file__).parent) -> str:
    """A digest of the package's source, alike on every system. The code changes between versions too."""
    paths = sorted(package.rglob("*.py"), key=Path.as_posix)
    return hashlib.sha256(b"".join(path.read_bytes().replace(b"\r\n", b"\n") for path in paths)).hexdigest()
