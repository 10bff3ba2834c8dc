"""The ``[assess]`` section, and the failure probabilities that it asks for."""

from dataclasses import asdict, dataclass
from typing import Any, Self

from bayesfcg.prediction.component import Component
from bayesfcg.prediction.failure import check_method
from bayesfcg.prediction.forecasts import check_cycles
from bayesfcg.reliability.simulation import check_cov
from bayesfcg.study.outcome import Outcome
from bayesfcg.study.section import Section


@dataclass(frozen=True)
class Assessment:
    """At which cycles to find pf, and how."""

    cycles: tuple[float, ...]
    methods: tuple[str, ...]
    cov: float
    samples: int | None

    @classmethod
    def read(cls, study: Section) -> Self:
        """Read the section, which may be absent."""
        section = study.table("assess", {})
        section.allow("cycles", "methods", "cov", "samples")
        samples = section.count("samples", None, most=1e11)
        methods = section.get("methods", list, ["monte-carlo" if samples else "subset"])
        plan = cls(
            section.numbers("cycles", default=()),
            tuple(dict.fromkeys(map(str, methods))),
            section.number("cov", default=0.05),
            samples,
        )
        with section.blame("cycles"):
            check_cycles(plan.cycles)
        with section.blame("cov"):
            check_cov(plan.cov)
        with section.blame("methods"):
            for method in plan.methods:
                check_method(method)
        if "methods" in section and not plan.cycles:
            raise section.error("the key 'cycles' is missing: a failure probability needs a number of cycles")
        return plan

    def run(self, part: Component, seed: int, outcome: Outcome) -> None:
        """Find each failure probability."""
        for method in self.methods if self.cycles else ():
            rows = outcome.results.setdefault("reliability", {})[method] = list[dict[str, Any]]()
            for cycles in self.cycles:
                with outcome.step(f"pf at {cycles:,.0f} cycles by {method}") as progress:
                    found = part.failure_probability(
                        cycles, method, cov=self.cov, samples=self.samples, seed=seed, progress=progress
                    )
                row = {"cycles": cycles, "pf": found.pf, "beta": found.beta} | asdict(found)
                rows.append({key: value for key, value in row.items() if key not in ("method", "warnings")})
