"""Read a whole study file, and find its faults before anything is computed."""

import hashlib
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from bayesfcg._spread import Executor
from bayesfcg.errors import InputError, gathered, suggest
from bayesfcg.inspection.pod.curves import POD
from bayesfcg.prediction.component import Component
from bayesfcg.study.assess import Assessment
from bayesfcg.study.bundled import bundled_studies
from bayesfcg.study.component import ComponentPlan
from bayesfcg.study.growth import GrowthSource, read_growth, read_sampling
from bayesfcg.study.heading import ReportHeading
from bayesfcg.study.inspections import SECTIONS, InService
from bayesfcg.study.pod import STAND_IN, Trials
from bayesfcg.study.section import Input, Section, StudyContext
from bayesfcg.study.steps import Steps, silent
from bayesfcg.study.syntax import parse_study
from bayesfcg.study.usage import with_usage

_LARGEST = 5_000_000  # bytes


def open_study(
    study: str | os.PathLike[str], dry: bool = False, executor: Executor = None, step: Steps = silent
) -> Section:
    """Parse the file at a path, or the bundled study of that name. The keywords are those of `StudyContext`."""
    path, bundled = Path(study), bundled_studies()
    if not os.path.isfile(path):
        if str(study) not in bundled:
            hint = "" if path.suffix else f", and no bundled study has that name; {suggest(str(study), bundled)}"
            raise InputError(f"{study}: no such file{hint}")
        path = bundled[str(study)]
    if path.stat().st_size > _LARGEST:
        raise InputError(f"{path}: a study file may have at most {_LARGEST:,} bytes")
    try:
        raw = path.read_bytes()
        text = raw.decode("utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
        text = text if "\n" in text else text.replace("\r", "\n")
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise InputError(f"{path}: line {line} is not UTF-8 text; save the file as UTF-8") from None
    values = parse_study(path, text)
    inputs = {path.name: Input(path, hashlib.sha256(raw).hexdigest())}
    return with_usage(Section(values, path, reading=StudyContext(text, dry, executor, step, inputs)))


@dataclass(frozen=True)
class Plan:
    """Everything that a study asks for."""

    study: Section
    seed: int
    sampling: dict[str, Any]
    trials: Trials | None
    growth: GrowthSource
    component: ComponentPlan | None
    assessment: Assessment
    heading: ReportHeading

    @classmethod
    def read(cls, study: Section) -> Self:
        """Read every section, and the files that they name."""
        about_parts = ("component", "assess", *SECTIONS)
        about_runs = ("seed", "sampling", "usage", "report", "variants", "compare", "validate")
        study.allow("tests", "growth", "pod", *about_parts, *about_runs)
        seed, sampling, assessment = study.count("seed", 1, least=0), read_sampling(study), Assessment.read(study)
        trials = Trials.read(study.table("pod"), seed) if "pod" in study else None
        pod_only = trials and not any(key in study for key in ("tests", "growth", *about_parts))
        growth = GrowthSource() if pod_only else read_growth(study)
        wanted = any(key in study for key in about_parts) or not (growth.model or pod_only)
        component = ComponentPlan.read(study, growth) if wanted else None
        plan = cls(study, seed, sampling, trials, growth, component, assessment, ReportHeading.read(study))
        if plan.component and any(key in study for key in SECTIONS):
            with gathered():  # the run reads these tables again, with the fitted curve, and reports then
                if plan.in_service(plan.component.draft, STAND_IN if trials else None).inspections:
                    assessment.check_updated()
        return plan

    def in_service(self, part: Component, fitted: POD | None) -> InService:
        """The sections about parts in service, with the curve that ``[pod]`` gave."""
        return InService.read(self.study, part, fitted, self.growth.left_out)
