"""The results of a reliability analysis as tables."""

from collections.abc import Iterator

from bayesfcg.report import rounding
from bayesfcg.report.names import METHODS, capital, plain
from bayesfcg.report.tables import Results, Table, percent
from bayesfcg.report.units import Units, chance, number


def reliability_tables(results: Results) -> Iterator[Table]:
    """A table for each finding of the ``[assess]`` section."""
    for section in (_moments, _probabilities, _design_points, _target_lives, _sensitivity):
        yield from section(results)


def _moments(results: Results) -> Iterator[Table]:
    if not (found := results.get("collocation")):
        return
    units, steps = Units.of(results), [(f"{step['points']} points", step) for step in found["convergence"]]
    steps += [("Monte Carlo", found["monte_carlo"])] if "monte_carlo" in found else []
    rows = [
        [name, f"{step['runs']:,}", units.time(step["mean"]), units.time(step["sd"])]
        + [number(step.get(key), digits) for key, digits in (("skewness", 4), ("kurtosis", 4), ("error", 2))]
        for name, step in steps
    ]
    title = f"Moments of the life in {units.label('cycles')}: {found['grid']} grid in {found['variables']} variables"
    note = "The error is the share of the surface's sd in its terms of the highest degree."
    yield Table(title, ["", "runs", "mean", "sd", "skewness", "kurtosis", "error"], rows, note)


def is_bound(row: Results) -> bool:
    """Whether a simulation stopped so early that its upper bound says more than its estimate."""
    pf, bound = row["pf"] or 0, row["upper_bound"] or 0
    return bool(bound and (pf == 0 or row.get("is_bound") or (not row["converged"] and bound > 1.5 * pf)))


def _probabilities(results: Results) -> Iterator[Table]:
    if not (methods := results.get("reliability")):
        return
    found, units, rows = [(name, row) for name, own in methods.items() for row in own], Units.of(results), []
    chosen = {row["cycles"]: row["method"] for row in results.get("failure_probability", ())}
    credible, several = any(row["credible_interval"] for _, row in found), len(methods) > 1
    for method, row in sorted(found, key=lambda pair: (pair[1]["cycles"], pair[0] != chosen.get(pair[1]["cycles"]))):
        cells = [chance(row["pf"], 3, "not converged"), percent(row["cov"]), number(row["beta"], 3)]
        if is_bound(row):
            cells = [f"< {rounding.risk(row['upper_bound'])}", "a bound", "–"]
        elif row["pf"] and not row["converged"]:
            cells[0] += " (?)"
        interval = " to ".join(chance(end, 2) for end in row["credible_interval"] or ())
        name = ("* " if several and method == chosen.get(row["cycles"]) else "") + capital(METHODS[method])
        rows.append([units.time(row["cycles"]), name, *cells, *([interval] if credible else [])])
    notes = ["* The result to act on."] if several else []
    if any("(?)" in row[2] for row in rows):
        notes.append("(?) See the warnings.")
    notes.append("The error is the simulation error of pf, and β is the reliability index.")
    notes += [
        _leak_or_break(row, units) for name, row in found if row.get("modes") and name == chosen.get(row["cycles"])
    ]
    header = [units.label("cycles"), "method", "pf", "error", "β", *(["90 % credible"] if credible else [])]
    yield Table("Probability of failure, without future inspections", header, rows, " ".join(notes))


def _leak_or_break(row: Results, units: Units) -> str:
    """A mode that few simulated failures had is known only roughly, so it gets a bound."""
    floor, modes = 0.02 * row["pf"], {"leak": 0.0, "break": 0.0} | row["modes"]
    parts = (f"{mode} {number(pf, 2) if pf > floor else '< ' + number(2 * floor, 1)}" for mode, pf in modes.items())
    return f"By {units.words(row['cycles'], 'cycles')}, pf by mode is: {', '.join(parts)}."


def _design_points(results: Results) -> Iterator[Table]:
    methods, units = results.get("reliability", {}), Units.of(results)
    for method in ("form", "sorm", "importance-sampling", "collocation"):
        if found := [row for row in methods.get(method, ()) if row["importance"]]:
            row = min(found, key=lambda row: row["cycles"])
            rows = [
                [capital(plain(name)), _input(results, name, row["design_point"].get(name)), percent(share)]
                for name, share in row["importance"].items()
            ]
            others = ", ".join(number(distance) for distance in row["design_distances"][1:6])
            note = f"Other design points lie at distances of {others}." if others else ""
            title = f"The most likely failure by {units.words(row['cycles'], 'cycles')} (the design point)"
            step = 1 if any(cells[1] != "–" for cells in rows) else 2  # a group of variables has no value
            yield Table(title, ["", "value", "importance"][::step], [cells[::step] for cells in rows], note)
            return


def _input(results: Results, name: str, value: float | None) -> str:
    """The value of an uncertain input, with its unit."""
    return "–" if value is None else Units.of(results).words(value, results.get("input_units", {}).get(name, ""))


def _target_lives(results: Results) -> Iterator[Table]:
    units = Units.of(results)
    rows = [
        [chance(row["pf"]), *map(units.time, (row["cycles"], *row["interval"]))]
        for row in results.get("life_at_pf", ())
    ]
    if rows:
        note = "Lives count from new. From and to are the ends of a 90 % interval for the simulation's error."
        yield Table("Life at a target pf", ["pf", units.label("cycles"), "from", "to"], rows, note)


def _sensitivity(results: Results) -> Iterator[Table]:
    if found := results.get("sensitivity"):
        groups = found["groups"].items()
        rows = [[capital(plain(name)), *(f"{value:z.3f}" for value in group.values())] for name, group in groups]
        quantity = "the life's normal scores" if found["ranked"] else "ln(life)"
        note = (
            "The first order is the share of the variance that knowing this input exactly would remove. "
            "The total adds its interactions with the others."
        )
        yield Table(f"Sobol indices of {quantity}", ["", "first order", "total", "error"], rows, note)


def reference_table(variant: Results) -> Table:
    """A variant's reference values, beside each of its own results that a reference's name is the path of.

    A path starts in the results, or at a method, where it takes the first number of cycles: ``form.beta``.
    """
    own = variant | {method: rows[0] for method, rows in variant.get("reliability", {}).items()}
    rows = [[name, number(value), number(_at(own, name))] for name, value in variant["reference"].items()]
    columns = 3 if any(row[2] != number(None) for row in rows) else 2
    header = ["", "reference", "here"][:columns]
    return Table("Reference values", header, [row[:columns] for row in rows], "These are in the units of results.json.")


def _at(value: object, path: str) -> float | None:
    for key in path.split("."):
        value = dict(enumerate(value)) if isinstance(value, list) else value
        value = value.get(int(key) if key.isdecimal() else key) if isinstance(value, dict) else None
    return value if isinstance(value, int | float) else None
