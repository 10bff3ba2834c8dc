"""The answer to a study's question, in a few plain sentences."""

from collections.abc import Iterator

from bayesfcg.report import rounding
from bayesfcg.report.names import METHODS, capital, plain
from bayesfcg.report.plan_summary import learnt_by_the_fleet, plan_findings
from bayesfcg.report.reliability_tables import is_bound
from bayesfcg.report.tables import Finding, Results, percent
from bayesfcg.report.units import Units, chance

_MOST_OF_A_KIND = 3
_REMEDIES = {
    "posterior": "More tests would reduce it",
    "initial_size": "An inspection for smaller cracks, or better data on initial flaws, would reduce it",
    "size now": "A more sensitive or more precise inspection would reduce it",
    "toughness": "Toughness tests on this material would reduce it",
    "resistance field": "It is scatter within the material, which more tests would not reduce",
    "rate process": "It is scatter within the material, which more tests would not reduce",
    "load process": "It is the randomness of the load to come, which only a limit on the load would reduce",
    "load history": "It is the randomness of the load to come, which only a limit on the load would reduce",
    **dict.fromkeys(("stress_range", "force_range", "multiplier"), "Measuring this part's loads would reduce it"),
    **dict.fromkeys(("C", "ln_C", "m"), "Growth tests, or sizing this part's crack at two times, would reduce it"),
    **dict.fromkeys(
        ("part's rate", "part's exponent", "first mode"),
        "It is scatter between parts: more tests would not reduce it, but sizing this part's crack at two times would",
    ),
}


def findings(results: Results) -> list[Finding]:
    """What was asked for, with what a decision rests on first."""
    units = Units.of(results)
    of_one_part = [_life, _probabilities, _target_lives, _drivers]
    parts = [_fleet, plan_findings, *of_one_part, _detection, _initial_flaw, _calibration]
    return [finding for part in parts for finding in part(results, units)]


def _early(cycles: float, digits: int, units: Units) -> str:
    return f"{rounding.down(units.value(cycles, 'cycles'), digits)} {units.label('cycles')}"


def _unattended(results: Results, units: Units) -> str:
    """What a life or a pf without a plan assumes."""
    if not (now := results.get("current_size")):
        assumed = "a new part that is never inspected"
    elif not now["cycles"]:
        assumed = "the inspection before service, and none after it"
    else:
        assumed = f"the inspections up to {units.words(now['cycles'], 'cycles')} and none after them"
    return assumed + learnt_by_the_fleet(results)


def _life(results: Results, units: Units) -> Iterator[Finding]:
    if not (life := results.get("remaining_life")):
        return
    inspected, assumes = "current_size" in results, f"This assumes {_unattended(results, units)}."
    digits = 2 if inspected or "calibration" in results else 3  # a sampled posterior leaves an error of about 1 %
    if life["q05"] is None:
        yield Finding("At least 95 % of parts never fail, since their cracks do not grow.", assumes)
        return
    low = _early(life["q05"], digits, units)
    if life["q05"] == life["q95"] and "below_q05" not in life:
        yield Finding(
            f"The {'remaining ' if inspected else ''}life is {low}.", f"{assumes} The inputs give it no scatter."
        )
        return
    answer = f"95 % of {'new parts' if 'fleet' in results else 'parts'} reach {low}."
    if inspected:
        answer = (
            f"{'A new' if 'fleet' in results else 'This'} part lasts at least another {low}, with 95 % probability."
        )
    median = "infinite" if life["q50"] is None else _early(life["q50"], digits, units)
    basis = f"{assumes} The median {'remaining ' if inspected else ''}life is {median}."
    if life["q05"] == life["q95"]:
        share = life["below_q05"]
        basis += (
            f" The probability of an earlier failure is {rounding.risk(share)}."
            if share
            else " A rare part may fail earlier."
        )
    yield Finding(answer, basis)


def _probabilities(results: Results, units: Units) -> Iterator[Finding]:
    for row in results.get("failure_probability", [])[:_MOST_OF_A_KIND]:
        whose = " of a new part" if "fleet" in results else ""
        since = " from new" if results.get("current_size", {}).get("cycles") else ""
        subject = f"The probability of failure{whose} by {units.words(row['cycles'], 'cycles')}{since}"
        if "plan" in results:
            subject = f"Without the plan's inspections, t{subject[1:]}"
        value, quality = _probability(row)
        yield Finding(f"{subject} is {value}.", f"This assumes {_unattended(results, units)}. {quality}")


def _probability(row: Results) -> tuple[str, str]:
    method = METHODS[row["method"]]
    if row["pf"] is None:
        return "not known", f"{capital(method)} did not converge."
    if row.get("is_bound"):
        return (
            f"below {rounding.risk(row['pf'])}",
            "It was shown to lie below that bound; a lower bound_below asks for more.",
        )
    if is_bound(row):
        return f"below {rounding.risk(row['upper_bound'])}", f"It is a 95 % upper bound, from {method}."
    if row["cov"] is None:
        quality = (
            f"It is an approximation by {method}" + (", which did not converge" if not row["converged"] else "") + "."
        )
    else:
        quality = f"Its simulation error is {percent(row['cov'])}." if row["cov"] else "Every sampled part agrees."
    if interval := row["credible_interval"]:
        quality += f" More tests could move it to between {chance(interval[0], 1)} and {rounding.risk(interval[1], 1)}."
    return rounding.risk(row["pf"], row["cov"]), quality


def _target_lives(results: Results, units: Units) -> Iterator[Finding]:
    for row in results.get("life_at_pf", [])[:_MOST_OF_A_KIND]:
        low, limit = row["interval"][0], chance(row["pf"])
        now = results.get("current_size", {}).get("cycles", 0)
        until = "for ever" if low is None else f"for {'another ' if now else ''}{_early(max(low - now, 0), 2, units)}"
        exceeded = f"{'The' if now else 'A new'} part already exceeds a probability of failure of {limit}."
        answer = exceeded if low is not None and low <= now else None
        basis = f"This assumes {_unattended(results, units)}, and takes the low end of the simulation's error."
        yield Finding(answer or f"The probability of failure stays below {limit} {until}.", basis)


def _fleet(results: Results, units: Units) -> Iterator[Finding]:
    if not (fleet := results.get("fleet")):
        return
    count, left_out = fleet["components"] - fleet["not_assessed"], fleet["not_assessed"]
    learns = ", what all of them show of the shared inputs" if "shared" in fleet else ""
    basis = f"This assumes each part's own findings{learns}, and no further inspection."
    if left_out:
        basis += f" It leaves out {left_out:,} that could not be assessed, whose risk is unknown."
    if (expected := fleet["expected_failures"]) is not None:
        when = f"within {units.words(fleet['horizon'], 'cycles')} of their last inspections" if fleet["horizon"] else ""
        when = when or f"by {units.words(fleet['cycles'], 'cycles')}"
        if fleet["bounded"]:
            basis += " Some risks count at their upper bounds."
        total = rounding.risk(expected, fleet["expected_failures_cov"])
        if fleet["expected_failures_is_bound"]:
            total = f"at most {total}"
        yield Finding(f"Among {count:,} parts, {total} failures are expected {when}.", basis)
    if failures := fleet.get("failures"):
        chance = rounding.risk(failures["at_least_one"], fleet["expected_failures_cov"])
        most = f" With 95 % probability, no more than {failures['q95']:,} do." if failures["q95"] > 0 else ""
        related = "fail together more often, by what they share" if learns else "are taken to fail independently"
        yield Finding(f"The probability that at least one fails is {chance}.{most}", f"The parts {related}.")
    for row in fleet["riskiest"][:1]:
        life = "for ever" if (low := row["remaining_life_q05"]) is None else f"at least another {_early(low, 2, units)}"
        pf = row["pf"] and f"{'below ' if row['pf_is_bound'] else ''}{rounding.risk(row['pf'], row['pf_cov'])}"
        yield Finding(
            f"The riskiest part is {row['component']}" + (f", with a probability of failure of {pf}." if pf else "."),
            f"With 95 % probability it lasts {life} after its last inspection. " + basis * (expected is None),
        )


def _drivers(results: Results, units: Units) -> Iterator[Finding]:
    shares = {name: share for name, share in results.get("life_drivers", {}).items() if share >= 0.05}
    if not shares or "shared" in results.get("fleet", ()):  # the findings have tied the inputs together
        return
    first, *others = sorted(shares, key=lambda name: -shares[name])[:3]
    keys = first.split(" + ")
    remedy = next((_REMEDIES[key] for key in keys if key in _REMEDIES), "Measuring it would reduce it")
    most = "nearly all" if shares[first] > 0.95 else f"about {_roughly(shares[first])}"
    removes = f"would remove {most} of the variance. {remedy}."
    if equals := [f"the {plain(name)}" for name in others if shares[name] > 0.8 * shares[first]]:
        names = f"{', '.join([f'the {plain(first)}', *equals[:-1]])} and {equals[-1]}"
        yield Finding(
            f"The life's uncertainty comes about equally from {names}.", f"Knowing the first exactly {removes}"
        )
        return
    following = ", then ".join(f"the {plain(name)} ({_roughly(shares[name])})" for name in others)
    basis = f"Knowing it exactly {removes}" + (f" Next comes {following}." if others else "")
    yield Finding(f"The life's uncertainty comes most from the {plain(first)}.", basis)


def _roughly(share: float) -> str:
    return percent(round(20 * share) / 20)


def _detection(results: Results, units: Units) -> Iterator[Finding]:
    if not (pod := results.get("pod")):
        return
    basis = "This is a90/95, from the trials" + (", for a new group of them" if pod.get("group_sd") else "") + "."
    if pod.get("ceiling_interval"):
        basis += f" Even the largest cracks are missed {rounding.up(100 * (1 - pod['ceiling']), 2)} % of the time."
    if pod["a90_95"] is None:
        yield Finding("No crack size is surely found 9 times in 10.", basis.replace("This is", "There is no"))
    else:
        size = f"{rounding.up(units.value(pod['a90_95'], 'mm'), 2)} {units.label('mm')}"
        yield Finding(f"A crack of {size} is found 9 times in 10, with 95 % confidence.", basis)


def _initial_flaw(results: Results, units: Units) -> Iterator[Finding]:
    if size := results.get("initial_flaw", {}).get("parameters", {}).get("median"):
        span = f"{units.cell(size['q05'], 'mm', 2)} and {units.words(size['q95'], 'mm', 2)}"
        yield Finding(
            f"The median initial flaw is {units.words(size['q50'], 'mm', 2)}.",
            f"With 90 % probability it lies between {span}. It holds only with this study's growth model.",
        )


def _calibration(results: Results, units: Units) -> Iterator[Finding]:
    fit = results.get("calibration", {})
    if (m := fit.get("parameters", {}).get("m")) and m["sd"]:
        low, high = fit["tested_dk"]
        yield Finding(
            f"The growth exponent m is {m['q50']:.2f}.",
            f"With 90 % probability it lies between {m['q05']:.2f} and {m['q95']:.2f}. "
            f"This rests on tests at ΔK from {units.cell(low, 'MPa·√m', 3)} to {units.words(high, 'MPa·√m', 3)}.",
        )
