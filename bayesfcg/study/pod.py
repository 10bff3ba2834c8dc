"""``[pod]``, which fits a curve to trials, and the ``pod`` key of other sections."""

from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from bayesfcg import report
from bayesfcg._kernels import Array
from bayesfcg.inspection.pod.curves import LINKS, MEASURES, POD, ExponentialPOD
from bayesfcg.io.trials import RESPONSES, TrialTable, read_trials
from bayesfcg.study import reuse, tables
from bayesfcg.study.objects import read_kind
from bayesfcg.study.outcome import Outcome
from bayesfcg.study.section import Section

if TYPE_CHECKING:
    from bayesfcg.inspection.pod.fitted import FittedPOD

STAND_IN = ExponentialPOD(1.0)
"""Takes the fitted curve's place while a study is checked, before anything is fitted."""


@dataclass(frozen=True)
class Trials:
    """POD trials that wait to be fitted. ``hits`` is None for signals, and ``key`` stands for all the inputs."""

    section: Section
    sizes: Array
    hits: Array | None
    options: dict[str, Any]
    fit: Callable[..., "FittedPOD"]
    key: str

    @classmethod
    def read(cls, section: Section, seed: int) -> Self:
        """Read the section and its file."""
        from bayesfcg.inspection.pod.fit import checked_ceiling, fit_hit_miss, fit_signal

        own = {"hit-miss": ("link", "ceiling"), "signal": ("threshold", "censor", "log_signal")}
        table = (*tables.KEYS, "size_column", "response_column", "group_column", "size_unit")
        section.allow(
            "kind", "log_size", "measure", *table, *own.get(str(section.values.get("kind")), sum(own.values(), ()))
        )
        kind = section.choice("kind", own)
        section.choice("measure", MEASURES, "")
        options = {"log_size": section.get("log_size", bool, True), "seed": seed}
        if kind == "signal":
            options |= {"threshold": section.number("threshold"), "log_signal": section.get("log_signal", bool, False)}
            if "censor" in section:
                options["censor"] = section.numbers("censor")
                if len(options["censor"]) != 2:
                    raise section.error("expected the noise floor and the saturation level, as [50, 1375]", "censor")
        else:
            options["link"] = section.choice("link", LINKS, "logit")
            if "ceiling" in section:
                options["ceiling"] = section.get("ceiling")
                with section.blame("ceiling"):
                    checked_ceiling(options["ceiling"])
        sizes, responses, groups = _read_table(section, kind)
        fit = partial(fit_signal if kind == "signal" else fit_hit_miss, sizes, responses, groups=groups, **options)
        key = reuse.fingerprint(kind, sizes, responses, groups, options)
        return cls(section, sizes, None if kind == "signal" else responses, options, fit, key)

    def run(self, outcome: Outcome) -> "FittedPOD":
        """Fit the curve and report it."""
        with self.section.blame():
            curve = reuse.pod_curve(self.fit, self.key, outcome)
        curve = replace(curve, measure=self.section.get("measure", str, ""))
        outcome.results["pod"] = {
            "a50": curve.a50,
            "a90": curve.a90,
            "a90_95": curve.a90_95,
            "ceiling": curve.ceiling,
            "ceiling_interval": None if curve.ceilings is None else np.quantile(curve.ceilings, [0.05, 0.95]),
            "group_sd": curve.group_sd,
            **asdict(curve.diagnostics),
        }
        outcome.figures["pod"] = lambda axes: report.plot_pod(curve, axes, sizes=self.sizes, hits=self.hits)
        return curve


def _read_table(section: Section, kind: str) -> TrialTable:
    options = tables.read_options(section)
    keys = {"size": "size_column", RESPONSES[kind].key: "response_column", "group": "group_column"}
    columns = {column: section.get(key, str) for column, key in keys.items() if key in section}
    options = replace(options, columns={**columns, **(options.columns or {})})
    with section.blame("file"):
        return read_trials(section.path("file"), kind, section.get("size_unit", str, None), options)


def read_pod(section: Section, fitted: POD | None) -> POD | None:
    """The section's ``pod``: a table with a ``kind``, or the word ``"fitted"``; None if it has none."""
    if "pod" not in section:
        return None
    if not isinstance(section.values["pod"], str):
        return read_kind(section.table("pod"), POD)
    if section.values["pod"] != "fitted" or fitted is None:
        raise section.error(
            'expected a curve, such as { kind = "lognormal", ... }, or "fitted" with a [pod] section', "pod"
        )
    return fitted
