"""Compute each path once: look in a saved record, in memory and on disk, and run the rest in parallel processes."""

import contextlib
import dataclasses
import functools
import hashlib
import json
import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from bayesfcg._spread import Executor, spread
from bayesfcg.errors import InputError
from bayesfcg.io.atomic import atomic_path
from bayesfcg.mechanics.fem._libraries import library, missing
from bayesfcg.mechanics.fem.path import CrackPath, grow, path_of
from bayesfcg.mechanics.fem.plate import Plate

_COLUMNS = ("x", "y", "size", "K_I", "K_II", "G", "mismatch", "overlap")
_MEMORY: dict[str, str] = {}
_MOST_REMEMBERED = 2048


class Job(NamedTuple):
    """All that a path depends on."""

    plate: Plate
    increment: float
    max_length: float | None
    refinement: float

    @property
    def key(self) -> str:
        """A digest of the job, the same whether a number was given as 1 or as 1.0."""
        text = json.dumps([dataclasses.asdict(self.plate), *self[1:]], default=float)
        return _digest(json.dumps(json.loads(text, parse_int=float)))


def paths_of(jobs: Sequence[Job], saved: str = "", executor: Executor = None) -> list[CrackPath]:
    """The path of each job. ``saved`` is a `record`, which serves the job that it was made for and no other."""
    keyed, found = {job.key: job for job in jobs}, {}
    for key, job in keyed.items():
        if path := _parse(saved, job) or _parse(_MEMORY.get(key, ""), job) or _parse(_read(key), job):
            found[key] = path
    wanted = {key: job for key, job in keyed.items() if key not in found}
    for (key, job), text in zip(wanted.items(), _compute(list(wanted.values()), executor), strict=True):
        if not (path := _parse(text, job)):
            raise InputError("the finite-element solution is undefined (NaN); check the plate's dimensions and loads")
        if len(_MEMORY) >= _MOST_REMEMBERED:
            _MEMORY.clear()
        found[key], _MEMORY[key] = path, text
        _write(key, text)
    return [found[job.key] for job in jobs]


def record(job: Job, path: CrackPath) -> str:
    """A path as text: a checksum that ties it to its job, then JSON."""
    rows = np.column_stack([getattr(path, name) for name in _COLUMNS]).tolist()
    body = json.dumps({"rows": rows, "stop": path.stop, "ligament": path.ligament})
    return f"{_digest(job.key + body)} {body}"


def _parse(text: str, job: Job) -> CrackPath | None:
    checksum, _, body = text.partition(" ")
    if not body or checksum != _digest(job.key + body) or "NaN" in body:
        return None
    return path_of(job.plate, job.refinement, **json.loads(body))


def _compute(jobs: list[Job], executor: Executor) -> Iterable[str]:
    if jobs and (reason := missing()):
        raise InputError(reason)
    if executor is not None or len(jobs) < 2:
        return spread(_run, jobs, executor)
    joblib = library("joblib")
    pool = joblib.Parallel(min(len(jobs), joblib.cpu_count()), batch_size=1, return_as="generator")
    return pool(joblib.delayed(_run)(job) for job in jobs)


def _run(job: Job) -> str:
    return record(job, grow(job.plate, job.increment, max_length=job.max_length, refinement=job.refinement))


def _write(key: str, text: str) -> None:
    with contextlib.suppress(OSError):  # without a writable folder there is only the memory
        _file(key).parent.mkdir(parents=True, exist_ok=True)
        with atomic_path(_file(key)) as temporary:
            temporary.write_text(text, encoding="ascii")


def _read(key: str) -> str:
    try:
        return _file(key).read_text(encoding="ascii")
    except (OSError, UnicodeDecodeError):
        return ""


def _file(key: str) -> Path:
    if not (folder := os.environ.get("BAYESFCG_CACHE")):
        import pooch

        folder = pooch.os_cache("bayesfcg")
    return Path(folder).absolute() / "crack-paths" / f"{_digest(_solver() + key)}.txt"


@functools.cache
def _solver() -> str:
    """A digest of the solver's source, so that no path outlives a correction to it."""
    return _digest("".join(file.read_text(encoding="utf-8") for file in sorted(Path(__file__).parent.glob("*.py"))))


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:32]
