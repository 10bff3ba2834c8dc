"""The law in ``[growth]``: by its parameters, from a file of rates, or by the name of a material."""

from dataclasses import replace

from bayesfcg._parameters import Parametric
from bayesfcg.errors import announce, unsupported
from bayesfcg.mechanics.laws import GrowthLaw, TableLaw
from bayesfcg.scatter import Scatter
from bayesfcg.study import tables
from bayesfcg.study.objects import build, keys_of, read_fields
from bayesfcg.study.section import Section

_SHARED = ("scatter", "correlations")


def read_law(section: Section, scatter: type[Scatter], calibrated: bool) -> tuple[GrowthLaw, str]:
    """The law, and a sentence on where it comes from. Any key that is not its own or the scatter model's is refused."""
    if "material" in section:
        return _named(section, scatter, calibrated)
    laws = GrowthLaw.kinds()
    if "law" not in section:
        section.allow("law", "material", "posterior", *_SHARED, *(k for law in laws.values() for k in keys_of(law)))
    kind = laws[section.choice("law", laws)]
    if kind is TableLaw and "file" in section:
        return _from_file(section, scatter), f"The law is the table in {section.values['file']}."
    _allow(section, scatter, kind, "law", *(["file"] if kind is TableLaw else []))
    return build(section, kind), ""


def _allow(section: Section, scatter: type[Scatter], law: type[Parametric], *more: str) -> None:
    for name, other in Scatter.kinds().items():
        for key in (set(keys_of(other)) - {*keys_of(scatter), *keys_of(law)}) & section.values.keys():
            raise section.error(f'this belongs to scatter = "{name}", not to "{scatter.kind}"', key)
    section.allow(*more, *_SHARED, *keys_of(law), *keys_of(scatter))


def _changed(section: Section, law: GrowthLaw, *read: str) -> GrowthLaw:
    """The law with those of its parameters that the section gives, but for the keys that have been ``read``."""
    values = read_fields(section, type(law), [key for key in keys_of(type(law)) if key in section and key not in read])
    if "ln_C" in values:
        values.setdefault("C", None)
    with section.blame():
        return replace(law, **values)


def _from_file(section: Section, scatter: type[Scatter]) -> GrowthLaw:
    _allow(section, scatter, TableLaw, "law", "negative_ratio", *tables.KEYS)
    for key in {"dk", "rates"} & section.values.keys():
        raise section.error(f"give file or {key}, not both")
    options = {
        "ratio": section.number("ratios", default=None),
        "negative_ratio": section.get("negative_ratio", str, None),
    }
    with section.blame("file"), tables.ratio_given_by("write ratios = ... under [growth]"):
        law = TableLaw.read(section.path("file"), **options, **vars(tables.read_options(section)))
    if options["ratio"] is not None and law.valid_ratios() != (options["ratio"],) * 2:
        raise section.error("the file gives the ratios, so leave this out", "ratios")
    return _changed(section, law, "ratios")


def _named(section: Section, scatter: type[Scatter], calibrated: bool) -> tuple[GrowthLaw, str]:
    from bayesfcg.mechanics.materials import described, material

    if "law" in section:
        raise section.error("give law or material, not both")
    with section.blame("material"):
        published = material(name := section.get("material", str))
        law = published.prior() if calibrated else published.law
    _allow(section, scatter, type(law), "material")
    coefficients = {"C", "ln_C", "C_low"} & section.values.keys()
    for key in ("rate_unit", "k_unit"):
        if (coefficients or key in section) and section.values.get(key, getattr(GrowthLaw, key)) != getattr(law, key):
            raise section.error(f'this material has {key} = "{getattr(law, key)}"; write that, and give C in it')
    law = _changed(section, law)
    if not (calibrated or law.uncertain() or "scatter" in section):
        what = "is a design curve" if published.is_bound else "comes without any scatter"
        announce(
            [
                unsupported(
                    "no-growth-scatter",
                    f"The material '{name}' {what}, so no probability here includes the scatter of growth.",
                    "Give C a distribution, or calibrate on tests.",
                )
            ]
        )
    return law, f"The {'prior' if calibrated else 'law'} is that of {name}: {described(name)}"
