"""Writing a file so that it is either whole or untouched."""

import os
import shutil
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from uuid import uuid4


@contextmanager
def atomic_path(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a temporary path to write to, and move it onto `path` if the block succeeds.

    The temporary path is in the same folder, which must exist, and has the same suffix. After an error or an
    interrupt it is removed and an earlier file at `path` stays as it was. A new file gets the usual permissions, a
    replaced one keeps its own, and a symbolic link is written through.
    """
    target = Path(os.path.realpath(path))
    temporary = target.with_name(f".{target.stem[:40]}-{uuid4().hex[:12]}{Path(path).suffix}")
    try:
        yield temporary
        with temporary.open("r+b") as written:
            os.fsync(written.fileno())  # a full disk may show only now
        with suppress(OSError):  # no earlier file, or a file system without permissions
            shutil.copymode(target, temporary)
        temporary.replace(target)
    finally:
        with suppress(OSError):
            temporary.unlink()


def write_together(folder: Path, contents: Mapping[str, bytes]) -> None:
    """Write several files. None is replaced until all are on the disk, so a full one leaves the earlier set whole."""
    with ExitStack() as replacements:
        for name, content in reversed([*contents.items()]):
            with replacements.enter_context(atomic_path(folder / name)).open("wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
