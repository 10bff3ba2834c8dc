"""The ``[report]`` section: what the report is called, and the units that it is in."""

from dataclasses import dataclass
from typing import Self

from bayesfcg.report.tables import Results
from bayesfcg.report.units import SYSTEMS, Units
from bayesfcg.study.section import Section

_LABELS = ("title", "part", "reference")


@dataclass(frozen=True)
class ReportHeading:
    """The title, the part and the reference, where they are given, and the units of every table and plot."""

    labels: dict[str, str]
    units: Units

    @classmethod
    def read(cls, study: Section) -> Self:
        """Read the section, which may be absent."""
        section = study.table("report", {})
        section.allow("units", *_LABELS)
        labels = {key: section.get(key, str) for key in _LABELS if key in section}
        return cls(labels, Units(section.choice("units", SYSTEMS, "si"), study.usage))

    def results(self) -> Results:
        """What results.json keeps, from which `Units.of` knows the units."""
        found: Results = {"report": self.labels | {"units": self.units.system}}
        if (usage := self.units.usage).cycles_per:
            found["usage"] = {"unit": usage.unit, "cycles_per": dict(usage.cycles_per)}
        return found
