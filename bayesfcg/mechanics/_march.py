"""The kernel that follows one crack through the blocks of a load in their order.

The crack advances in steps of ln a, or of ln √(a c) for a surface crack. Within a step K is held at its value in the
middle, so the blocks that fall in it simply add up, however many they are. The critical stress runs straight from one
end of the step to the other. Every choice of a step is continuous in the inputs, and so is the life.
"""

from typing import Any

import numpy as np

from bayesfcg._kernels import Array, kernel
from bayesfcg.mechanics._crack import intensity, peak_stress, select, typical_range
from bayesfcg.mechanics._formula import call_geometry, read
from bayesfcg.mechanics._overloads import (
    bridge_hazard,
    cycle_rate,
    is_milder,
    normal_score,
    passage_hazard,
    retarded_rate,
)
from bayesfcg.mechanics.criteria import SIZE, critical_stress, material_of
from bayesfcg.mechanics.geometries.surface_crack import front_factors, front_limit_load

_GOES_ON = -1


@kernel
def _row(table: Array, i: int) -> Array:
    return table[i if len(table) > 1 else 0]


@kernel
def _intensities(crack: Any, surface: bool, a: float, c: float) -> tuple[float, float]:
    """K per unit stress at the deepest point and at the surface; a through crack has only the first."""
    if not surface:
        return intensity(crack, a), 0.0
    deep, shallow = front_factors(a, c, read(crack[3], 0), read(crack[3], 1), read(crack[3], 3))
    return deep * np.sqrt(np.pi / 1000 * a), shallow * np.sqrt(np.pi / 1000 * a)


@kernel
def _strength(crack: Any, surface: bool, limit_load: int, material: Any, x: float, y: float) -> tuple[float, int]:
    """`critical_stress` at x = ln a and y = ln c."""
    if material[0] == np.inf and material[1] == np.inf:
        return np.inf, SIZE
    a, c, load = np.exp(x), np.exp(y), 1.0
    if surface:
        load = front_limit_load(a, c, read(crack[3], 0), read(crack[3], 1), read(crack[3], 3))
    elif material[1] < np.inf:
        load = call_geometry(limit_load, a, crack[3])
    return critical_stress(max(_intensities(crack, surface, a, c)), load, material)


@kernel
def _crossing(stress: float, before: float, after: float) -> float:
    """The share of a step at which the critical stress is first as low as ``stress``: infinite if it is not."""
    if stress >= before:
        return 0.0
    return (before - stress) / (before - after) if stress >= after and before < np.inf else np.inf


@kernel
def _total(sums: Array, i: int, position: float) -> float:
    """A running sum over cells, at a position counted in cells."""
    cell = min(max(int(position), 0), sums.shape[1] - 2)
    return sums[i, cell] + (position - cell) * (sums[i, cell + 1] - sums[i, cell])


@kernel
def _own_rates(crack: Any, rates: Array, ka: float, kc: float, a: float, c: float, instability: float) -> Any:
    """Fill ``rates`` with da/dN and dc/dN at each level of the load, and return their means."""
    mean_a = mean_c = rate_a = rate_c = 0.0
    for level in range(crack[5] - 1, -1, -1):
        stress, ratio, share = read(crack[4], 3 * level), read(crack[4], 3 * level + 1), read(crack[4], 3 * level + 2)
        milder = is_milder(crack, level)
        if stress <= 0 or (milder and rate_a == 0 and rate_c == 0):
            rate_a = rate_c = 0.0
        else:
            rate_a = 0.0 if milder and rate_a == 0 else cycle_rate(crack, ka * stress, ratio, a, instability)
            rate_c = 0.0 if milder and rate_c == 0 else cycle_rate(crack, kc * stress, ratio, c, instability)
        rates[0, level], rates[1, level] = rate_a, rate_c
        mean_a, mean_c = mean_a + share * rates[0, level], mean_c + share * rates[1, level]
    return mean_a, mean_c


@kernel
def _plain_blocks(crack: Any, blocks: Any, block: int, now: float, k: float, a: float, limits: Any) -> Any:
    """Pass the whole blocks within which nothing happens, and return the next block, the time and the growth in mm."""
    ends, ranges, ratios, weights, places, scale, origin = blocks
    room, safe, until, instability = limits
    grown = 0.0
    while block < len(ends) - 1 and weights[block] == 1 and places[block] < 0:
        stress, ratio, end = scale * ranges[block], ratios[block], origin + ends[block]
        more = cycle_rate(crack, k * stress, ratio, a, instability) * (end - now)
        if not (0 <= more < room - grown and stress < safe * (1 - ratio) and end <= until):
            break
        block, now, grown = block + 1, end, grown + more
    return block, now, grown


@kernel
def march(first: int, stop: int, inputs: Any, sums: Array, sizes: Array, ln_dk: Array, out: Array) -> None:
    """Fill ``out`` with each crack's life, final depth, final half-length and mode.

    ``sums`` are the running sums of the resistance over equal cells in ln a up to ``reach``, or have no columns.
    ``sizes`` come with rising cycle counts and leave with the depths; if there are any, the crack is followed no
    further than the last. ``ln_dk`` gets the ΔK in each of as many cells as it has columns.
    """
    cracks, surface, schedule, peaks, criteria, retardation, start, reach, since, step = inputs
    all_ends, all_ranges, all_ratios, all_weights, all_places, mixes, scales, repeats = schedule
    all_scores, spans, grid, ln_ranges, extremes = peaks
    limits, materials, limit_load = criteria
    rates, retards = np.empty((2, cracks[4].shape[1])), len(retardation) > 0
    plain = repeats and not (surface or retards or len(grid) or ln_dk.shape[1])
    for i in range(first, stop):
        crack, material, instability = select(cracks, i), material_of(materials, i), materials[i, 4]
        ends, ranges, ratios = _row(all_ends, i), _row(all_ranges, i), _row(all_ratios, i)
        weights, places, scores, scale = _row(all_weights, i), _row(all_places, i), _row(all_scores, i), scales[i]
        model = (retardation[i, 0], retardation[i, 1], retardation[i, 2]) if retards else (0.0, 0.0, np.inf)
        endurance = length = ln_scale = power = 0.0
        if len(grid):
            endurance, length, power = extremes[i, 0], extremes[i, 1], extremes[i, 3]
            ln_scale = extremes[i, 2] + np.log(scale / (1 - ratios[0]))
        top = np.exp(ln_scale + power * ln_ranges[-1]) if len(grid) else np.inf
        x = x0 = np.log(max(start[i], 1e-300))
        y, y_end = (x - np.log(read(crack[3], 2)), np.log(read(crack[3], 1) / 2)) if surface else (0.0, np.inf)
        x_end, typical = np.log(min(limits[i], 1e12)), typical_range(crack)
        now = reach_a = reach_c = last_k = last_width = 0.0
        origin, path = -(since % ends[-1]) if repeats else -since, np.log(min(reach[i], 1e12)) - x0
        block, filled, cell = np.searchsorted(ends, -origin, side="right"), 0, 0
        mode, lean, width = _GOES_ON, 1.0, 0.4 * step * step  # lean is the depth's growth per unit of step
        after, way = _strength(crack, surface, limit_load, material, x, y)
        if x >= x_end or y >= y_end:
            mode = SIZE
        elif not start[i] > 0:
            mode, now = SIZE, np.inf

        while mode == _GOES_ON:
            width = min(width, max((x_end - x) / lean, 1e-3 * step))
            dx, dy = lean * width, (2 - lean) * width if surface else 0.0
            a, c = np.exp(min(x + dx / 2, (x + x_end) / 2)), np.exp(y + dy / 2)
            ka, kc = _intensities(crack, surface, a, c)
            before, earlier_way = after, way
            after, way = _strength(crack, surface, limit_load, material, min(x + dx, x_end), y + dy)
            ease = 1.0
            if sums.shape[1]:
                cells = (sums.shape[1] - 1) / path
                low, high = (x - x0) * cells, (x - x0 + max(dx, 1e-7)) * cells
                ease = (high - low) / (_total(sums, i, high) - _total(sums, i, low))
            onset, v0, v1, hazard0, rise = _crossing(top, before, after) if len(grid) else np.inf, 0.0, 0.0, 0.0, 0.0
            if onset < 1:
                v0 = normal_score(grid, ln_ranges, (np.log(before) - ln_scale) / power)
                v1 = normal_score(grid, ln_ranges, (np.log(after) - ln_scale) / power)
                v0, v1 = (v1 if v0 == np.inf else v0), (v0 if v1 == np.inf else v1)
                onset = onset if v0 < np.inf else np.inf
                hazard0 = passage_hazard(v0, length)
                rise = np.log(passage_hazard(v1, length) / hazard0)
            x_step, done, known, laps = x, 0.0, False, 0
            mean_a = mean_c = lap_x = lap_y = lap_done = 0.0

            while done < 1 and mode == _GOES_ON:
                if plain:
                    room = min((1 - done) * width, x_end - x) * a / ease
                    until = sizes[i, filled] if filled < sizes.shape[1] else np.inf
                    blocks = ends, ranges, ratios, weights, places, scale, origin
                    limits_now = room, min(before, after), until, instability
                    block, now, grown = _plain_blocks(crack, blocks, block, now, ka, a, limits_now)
                    x, done = x + ease * grown / a, done + ease * grown / a / width
                stress, ratio, weight, place = scale * ranges[block], ratios[block], weights[block], places[block]
                if not known and (weight != 1 or place >= 0):
                    known, (mean_a, mean_c) = True, _own_rates(crack, rates, ka, kc, a, c, instability)
                span, zone_a, zone_c, rate_a, rate_c = max(origin + ends[block] - now, 0.0), 0.0, 0.0, 0.0, 0.0
                left = span
                if retards:
                    rate_a, zone_a = retarded_rate(crack, ka * stress, ratio, a, instability, model, reach_a)
                    rate_c, zone_c = retarded_rate(crack, kc * stress, ratio, c, instability, model, reach_c)
                    if zone_a < reach_a and rate_a > 0:
                        span = min(span, max(0.005 * reach_a / (ease * rate_a), 1.0))
                    if zone_c < reach_c and rate_c > 0:
                        span = min(span, max(0.005 * reach_c / (ease * rate_c), 1.0))
                    if span > 1:  # take the rate of the middle cycle
                        half = ease * (span - 1) / 2
                        if zone_a < reach_a:
                            ahead = reach_a - half * rate_a
                            rate_a = retarded_rate(crack, ka * stress, ratio, a, instability, model, ahead)[0]
                        if zone_c < reach_c:
                            ahead = reach_c - half * rate_c
                            rate_c = retarded_rate(crack, kc * stress, ratio, c, instability, model, ahead)[0]
                elif place >= 0:
                    mix = int(place)
                    for level in range(crack[5]):
                        share = mixes[mix, level] + (place - mix) * (mixes[mix + 1, level] - mixes[mix, level])
                        rate_a, rate_c = rate_a + share * rates[0, level], rate_c + share * rates[1, level]
                elif weight != 0:
                    rate_a = cycle_rate(crack, ka * stress, ratio, a, instability)
                    rate_c = cycle_rate(crack, kc * stress, ratio, c, instability)
                va = ease * (weight * rate_a + (1 - weight) * mean_a) / a
                vc = ease * (weight * rate_c + (1 - weight) * mean_c) / c
                if np.isnan(va + vc):
                    mode, now = SIZE, np.nan
                    break
                va, vc = max(va, 0.0), max(vc, 0.0)
                speed = ((va + vc) / 2 if surface else va) / width
                to_step = (1 - done) / speed
                span = min(span, to_step)

                # The first of: the critical size, the block's own stress, and a rare peak among its cycles.
                event, found = min((x_end - x) / va, (y_end - y) / vc), SIZE
                crossing = _crossing(stress / (1 - ratio), before, after)
                if crossing <= done or (crossing - done) / speed < event:
                    event = (crossing - done) / speed if crossing > done else 0.0
                    found = way if crossing > 0 else earlier_way
                wait = (onset - done) / speed if onset > done else 0.0
                if wait < span and spans[block] >= 0:
                    hazard, growth = hazard0 * np.exp(rise * max(done, onset)), rise * speed
                    if spans[block] > 0:
                        level = v0 + (v1 - v0) * (done + speed * span / 2)
                        hazard = bridge_hazard(level, length, scores[max(block - 1, 0)], scores[block], spans[block])
                        growth = 0.0
                    due = endurance / hazard
                    if growth != 0:
                        due = np.log1p(growth * due) / growth if growth * due > -1 else np.inf
                    if wait + due < min(event, span):
                        event, found = wait + due, way
                    exposed = np.expm1(growth * (span - wait)) / growth if growth != 0 else span - wait
                    endurance = max(endurance - hazard * exposed, 0.0)
                if event <= span:
                    span, mode = max(event, 0.0), found

                while filled < sizes.shape[1] and sizes[i, filled] < now + span:
                    sizes[i, filled] = start[i] * np.exp(x - x0 + va * (sizes[i, filled] - now))
                    filled += 1
                if span == np.inf or 0 < sizes.shape[1] == filled:
                    mode, now = SIZE, np.inf
                    break
                now, x, y = now + span, x + va * span, y + vc * span
                done = 1.0 if span == to_step else done + speed * span
                reach_a = max(reach_a - va * a * span, zone_a - va * a * min(span, 1.0))
                reach_c = max(reach_c - vc * c * span, zone_c - vc * c * min(span, 1.0))
                while cell < ln_dk.shape[1] and (cell + 0.5) * path <= (x - x0) * ln_dk.shape[1]:
                    middle = x0 + (cell + 0.5) * path / ln_dk.shape[1]
                    acting = stress if place < 0 and weight > 0.5 and not repeats else typical
                    ln_dk[i, cell] = np.log(max(ka * acting, 1e-300)) + (middle - np.log(a)) / 2
                    cell += 1
                if span < left or mode != _GOES_ON:
                    continue
                block += 1
                if block < len(ends):
                    continue

                # A program starts again. Within a step its periods are alike, so most of them can be jumped.
                block, origin, laps = 0, origin + ends[-1], laps + 1
                if laps > 1 + retards:
                    room = (min(_crossing(peak_stress(crack), before, after), 1.0) - done) / (done - lap_done)
                    room = min(room, (x_end - x) / (x - lap_x), (y_end - y) / (y - lap_y))
                    if filled < sizes.shape[1]:
                        room = min(room, (sizes[i, filled] - now) / ends[-1])
                    if room == np.inf:
                        mode, now = SIZE, np.inf
                    elif room >= 2:
                        jump = np.floor(room) - 1
                        x, y, done = x + jump * (x - lap_x), y + jump * (y - lap_y), done + jump * (done - lap_done)
                        origin += jump * ends[-1]
                        now = origin
                    if origin > 1e15 * ends[-1]:  # cycles can no longer be counted
                        mode, now = SIZE, np.inf
                lap_x, lap_y, lap_done = x, y, done

            # The next step keeps this one's direction, and is short where K changes fast.
            lean = min(max((x - x_step) / width, 1e-9), 2.0) if surface else 1.0
            slope = abs(np.log(max(ka, kc) / last_k)) / ((width + last_width) / 2) if last_k > 0 else 0.0
            last_k, last_width = max(ka, kc), width
            width = min(width * (1 + 6 * step), step / (min(slope / 0.6, 30.0) if slope > 0.6 else 1.0))

        if mode == SIZE and limits[i] > 1e12 and now > 0:
            now = np.inf
        sizes[i, filled:] = np.inf if now < np.inf else start[i] * np.exp(x - x0)
        for rest in range(cell, ln_dk.shape[1]):
            ln_dk[i, rest] = ln_dk[i, rest - 1] + path / ln_dk.shape[1] / 2 if rest else 0.0
        out[i, 0], out[i, 1], out[i, 2], out[i, 3] = now, start[i] * np.exp(x - x0), np.exp(y), mode
