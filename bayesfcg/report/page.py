"""report.html: one page that holds its own pictures, and in which every text is escaped."""

import base64
import datetime
import itertools
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from importlib.resources import files
from typing import TYPE_CHECKING, NamedTuple

from bayesfcg.errors import printable
from bayesfcg.report import summary
from bayesfcg.report.calibration_tables import meanings
from bayesfcg.report.conclusion import findings
from bayesfcg.report.names import TERMS
from bayesfcg.report.notes import condensed
from bayesfcg.report.tables import Results, Table
from bayesfcg.report.triage import HEADINGS, advised
from bayesfcg.report.units import Units

if TYPE_CHECKING:
    from jinja2 import Template

# By the chapters of `summary.CHAPTERS`: the name and the caption of each figure that a run may have drawn.
_FIGURES = {
    "Fleet": {
        "fleet": "The riskiest components. All of them are in fleet.csv.",
        "fleet-failures": "How many of the components may fail.",
        "fleet-shared": "The inputs that all components share, before and after their findings.",
    },
    "Inspection plan": {
        "plan": "The risk under the plan.",
        "costs": "Cost against risk for the schedules that were tried. Each is marked with its number of inspections.",
    },
    "Life": {
        "geometry": "The crack and the dimensions of the part, not to scale. The crack size is a.",
        "size": "Crack size over time, without future inspections.",
        "length": "The crack's length on the surface over time.",
        "life": "The distribution of the life, with its 5 %, median and 95 % points.",
        "strength": "The load that breaks the part at each crack size. It allows for yielding only if the study does.",
        "flaw": "The initial flaw before and after the inspections.",
    },
    "Reliability": {
        "pf": "The probability of failure over time, without future inspections.",
        "importance": "What the probability of failure depends on, by FORM.",
        "sensitivity": "What the scatter of the life comes from.",
        "density": "The density of the life on each collocation grid.",
        "design-load": "The most likely failing load history.",
    },
    "Detection and initial flaws": {"pod": "The probability of detection."},
    "Crack path": {"mesh": "The plate, its last mesh and the crack's path.", "crack-path": "The path, close up."},
    "Calibration": {
        "fit": "The readings, and the range of new specimens that the calibration predicts.",
        "rates": "Growth rate against ΔK. The band is the uncertainty of the mean law, not the scatter.",
        "residuals": "Measured over fitted growth rate. A trend that all specimens share suggests another law.",
        "monitor": "A specimen that the calibration has not seen, forecast from its early readings.",
    },
}
_APPENDIX = {
    "priors": "Prior and posterior. Where the two look alike, the tests say little about that parameter.",
    "chains": "The sampler's chains, which should overlap and show no trend.",
}
_VARIANTS_WITH_FIGURES = 12  # each adds some 200 kB to the page


class Figure(NamedTuple):
    """A picture as the page holds it."""

    name: str
    caption: str
    address: str


class Chapter(NamedTuple):
    """Tables and figures under a heading."""

    heading: str
    tables: Sequence[Table]
    figures: Sequence[Figure] = ()


def template(name: str) -> "Template":
    """One of this folder's HTML templates."""
    import jinja2

    loader = jinja2.FunctionLoader(lambda name: files(__package__).joinpath(name).read_text("utf-8"))
    environment = jinja2.Environment(loader=loader, autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    environment.finalize = lambda value: printable(value) if type(value) is str else value
    return environment.get_template(name)


def render(
    name: str, results: Results, inputs: Mapping[str, Sequence[Table]], pictures: Mapping[str, bytes], source: str
) -> str:
    """The page for a run's results, its inputs by the prefix of each variant, its PNG pictures and its study text."""
    units, heading = Units.of(results), results.get("report", {})
    held, apart = _held_pictures(pictures)
    variants = [
        {
            "name": variant["name"],
            "files": apart.get(i, ()),
            "findings": findings(variant),
            "inputs": [table for table in inputs[f"variant-{i}-"] if table not in inputs[""]],
            "chapters": list(_chapters(variant, held, f"variant-{i}-")),
            "appendix": _figures(_APPENDIX, held, f"variant-{i}-"),
        }
        for i, variant in enumerate(results.get("variants", ()), 1)
    ]
    content = {
        "findings": findings(results),
        "comparison": Chapter(
            "", [*summary.variants_table(results)], _figures({"variants": "pf by variant."}, pictures)
        ),
        "chapters": list(_chapters(results, pictures, "")),
        "variants": variants,
    }
    ranked = itertools.groupby(advised(results["warnings"]), lambda one: one.rank)
    priors = [table for table in inputs[""] if table.title.startswith("Priors")]
    return template("page.html").render(
        **content,
        title=heading.get("title") or name,
        labels={key.capitalize(): heading[key] for key in ("part", "reference") if heading.get(key)},
        date=datetime.date.today().isoformat(),
        results=results,
        warnings={HEADINGS[rank]: [units.in_text(one.text, keep=True) for one in group] for rank, group in ranked},
        inputs=[table for table in inputs[""] if table not in priors],
        appendix=Chapter("", [*meanings(results), *priors], _figures(_APPENDIX, pictures)),
        terms=_terms([*summary.tables(results), *inputs[""], *findings(results), *results["warnings"]]),
        notes=condensed(results["notes"]),
        source=source,
    )


def _held_pictures(pictures: Mapping[str, bytes]) -> tuple[dict[str, bytes], dict[int, list[str]]]:
    """Those that the page holds, and by the number of each later variant the files of the rest."""
    held, apart = {}, defaultdict[int, list[str]](list)
    for name, png in pictures.items():
        if (found := re.match(r"variant-(\d+)-", name)) and int(found[1]) > _VARIANTS_WITH_FIGURES:
            apart[int(found[1])].append(f"{name}.png")
        else:
            held[name] = png
    return held, apart


def _figures(captions: Mapping[str, str], pictures: Mapping[str, bytes], prefix: str = "") -> list[Figure]:
    return [
        Figure(name, caption, f"data:image/png;base64,{base64.b64encode(pictures[prefix + name]).decode()}")
        for name, caption in captions.items()
        if prefix + name in pictures
    ]


def _chapters(results: Results, pictures: Mapping[str, bytes], prefix: str) -> Iterator[Chapter]:
    for heading, sections in summary.CHAPTERS.items():
        tables = [table for section in sections for table in section(results)]
        figures = _figures(_FIGURES.get(heading, {}), pictures, prefix)
        if tables or figures:
            yield Chapter(heading, tables, figures)


def _terms(shown: Sequence[object]) -> Table:
    """The meaning of each term that occurs in what is shown."""
    text = " ".join(map(str, shown))
    rows = [[term, meaning] for term, meaning in TERMS.items() if re.search(rf"\b{re.escape(term)}\b", text)]
    return Table("", ["", ""], rows, numeric=False)
