"""report.html: one page that holds its own pictures, and in which every text is escaped."""

import base64
import datetime
from collections.abc import Iterator, Mapping, Sequence
from importlib.resources import files
from typing import Any

from bayesfcg.errors import printable
from bayesfcg.report import summary
from bayesfcg.report.answers import answers
from bayesfcg.report.tables import Results, Table

# By the chapters of `summary.CHAPTERS`: the name and the caption of each figure that a run may have drawn.
_FIGURES = {
    "Calibration": {
        "fit": "The readings, and the range of new specimens that the calibration predicts.",
        "rates": "Growth rate against ΔK. The band is the uncertainty of the mean law, not the scatter.",
        "priors": "Prior and posterior. Where the two look alike, the tests say little about that parameter.",
        "chains": "The sampler's chains, which should overlap and show no trend.",
    },
    "Crack path": {"mesh": "The plate, its last mesh and the crack's path.", "crack-path": "The path, close up."},
    "Detection and initial flaws": {"pod": "The probability of detection."},
    "Life": {
        "flaw": "The initial flaw before and after the inspections.",
        "size": "Crack size over time.",
        "life": "The distribution of the life.",
        "monitor": "A specimen that the calibration has not seen, forecast from its early readings.",
    },
    "Reliability": {
        "pf": "The probability of failure over time.",
        "importance": "What the failure probability depends on, by FORM.",
        "sensitivity": "What the scatter of the life comes from.",
        "density": "The density of the life on each collocation grid.",
        "design-load": "The most likely failing load history.",
    },
    "Fleet": {"fleet": "The riskiest components. All of them are in fleet.csv."},
    "Inspection plan": {"plan": "The risk under the plan, with every crack that is found repaired."},
}


def render(
    title: str, results: Results, inputs: Mapping[str, Sequence[Table]], pictures: Mapping[str, bytes], source: str
) -> str:
    """The page for a run's results, its inputs by the prefix of each variant, its PNG pictures and its study text."""
    import jinja2

    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    environment.finalize = lambda value: printable(value) if type(value) is str else value
    addresses = {name: f"data:image/png;base64,{base64.b64encode(png).decode()}" for name, png in pictures.items()}
    variants = [
        {
            "name": variant["name"],
            "answers": list(answers(variant)),
            "inputs": [table for table in inputs[f"variant-{i}-"] if table not in inputs[""]],
            "chapters": list(_chapters(variant, addresses, f"variant-{i}-")),
        }
        for i, variant in enumerate(results.get("variants", ()), 1)
    ]
    return environment.from_string(files(__package__).joinpath("page.html").read_text("utf-8")).render(
        title=title,
        results=results,
        answers=list(answers(results)),
        inputs=inputs[""],
        chapters=list(_chapters(results, addresses, "")),
        comparison=addresses.get("variants"),
        variants=variants,
        source=source,
        date=datetime.date.today().isoformat(),
    )


def _chapters(results: Results, addresses: Mapping[str, str], prefix: str) -> Iterator[dict[str, Any]]:
    for heading, sections in summary.CHAPTERS.items():
        tables = [table for section in sections for table in section(results)]
        figures = [
            {"name": name, "caption": caption, "address": addresses[prefix + name]}
            for name, caption in _FIGURES.get(heading, {}).items()
            if prefix + name in addresses
        ]
        if tables or figures:
            yield {"heading": heading, "tables": tables, "figures": figures}
