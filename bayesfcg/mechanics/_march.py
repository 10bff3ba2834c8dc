"""The kernel that follows each crack through the blocks of its load: the rates, the next event, the advance."""

from typing import NamedTuple

import numpy as np

from bayesfcg._kernels import Array, helper, inlined, kernel
from bayesfcg.loads.schedule import Peaks, Schedule
from bayesfcg.mechanics._blocks import block_rates, pass_plain_blocks, retarded_rates, start_again
from bayesfcg.mechanics._crack import Batch, Crack, damaging_range, select
from bayesfcg.mechanics._peaks import Process, count_up_to, expose, next_peak
from bayesfcg.mechanics._rows import Row, row_of
from bayesfcg.mechanics._steps import cut_at_onset, ease_within, first_stride, state_within, steer, take_middle
from bayesfcg.mechanics._walk import GOES_ON, Blocks, Tips, Walk, crossing
from bayesfcg.mechanics.criteria import FRACTURE, SIZE, Material, critical_stress, next_crest
from bayesfcg.mechanics.path import keep_knot

ENDLESS_SIZE = 1e12
"""mm. A crack that gets so far has nothing to end its life."""

_ROOM = 1.5  # by which a K without steps does not rise in half a step


class Setting(NamedTuple):
    """What the march takes beside the cracks. `MarchedGrowth` describes the fields that it shares.

    ``mixed`` says that the rates of the load's levels are needed, and ``kinked`` that they may pass a threshold.
    """

    schedule: Schedule
    peaks: Peaks
    material: np.ndarray
    retardation: np.ndarray
    resistances: Array
    crests: Array
    mixed: bool
    kinked: bool


class MarchRecords(NamedTuple):
    """What is noted along the way. A table without columns is not wanted.

    ``sizes`` come with rising cycle counts and leave with a, while ``lengths`` get c; the crack is followed no further
    than the last count. ``ln_dk`` gets the ΔK in each of as many equal cells in ln a as it has columns.
    ``knots`` gets the path, by `keep_knot`.
    """

    sizes: Array
    lengths: Array
    ln_dk: Array
    knots: Array


@kernel
def march(first: int, stop: int, batch: Batch, setting: Setting, walks: np.ndarray, records: MarchRecords) -> None:
    """Take each of the ``walks`` from its start to its end."""
    schedule, peaks, retards = setting.schedule, setting.peaks, len(setting.retardation) > 0
    work = np.zeros((4, batch.levels.shape[1]))
    rates, growing = Tips(row_of(work, 0), row_of(work, 1)), Tips(row_of(work, 2), row_of(work, 3))
    plain = schedule.repeats and batch.dimensions == 1 and not (retards or records.ln_dk.shape[1])
    for i in range(first, stop):
        crack, walk, blocks = select(batch, i), walks[i], _blocks_of(schedule, i)
        material = setting.material[min(i, len(setting.material) - 1)]
        process, extremes = _process_of(peaks, i), peaks.parts[min(i, len(peaks.parts) - 1)]
        sizes, lengths, ln_dk = row_of(records.sizes, i), row_of(records.lengths, i), row_of(records.ln_dk, i)
        knots = row_of(records.knots, i)
        _begin(crack, walk, material, blocks, growing)
        keep_knot(walk, knots)
        while walk.mode == GOES_ON:
            crest = np.log(next_crest(setting.crests, np.exp(walk.x))) if len(setting.crests) else np.inf
            _open_step(crack, walk, material, rates, growing, crest, setting.mixed, setting.kinked)
            walk.ease = ease_within(walk, row_of(setting.resistances, i)) if setting.resistances.shape[1] else 1.0
            if len(process.grid):
                expose(walk, process, extremes, extremes.ln_scale + np.log(walk.scale / (1 - blocks.ratios[0])))
            while walk.done < 1 and walk.mode == GOES_ON:
                if plain:
                    pass_plain_blocks(crack, walk, blocks, _next_count(walk, sizes))
                left = max(walk.origin + blocks.ends[walk.block] - walk.now, 0.0)
                if retards:
                    model = setting.retardation[min(i, len(setting.retardation) - 1)]
                    rate_a, rate_c, span, zone_a, zone_c = retarded_rates(crack, walk, blocks, model, left)
                else:
                    (rate_a, rate_c), span, zone_a, zone_c = block_rates(crack, walk, blocks, rates), left, 0.0, 0.0
                move = _next_event(walk, blocks, process, extremes.length, rate_a, rate_c, span, batch.dimensions)
                _advance(walk, move, zone_a, zone_c, sizes, lengths)
                if walk.now < np.inf:
                    keep_knot(walk, knots)
                if len(ln_dk):
                    _note_cells(crack, walk, blocks, schedule.repeats, ln_dk)
                if move.cycles >= left and walk.mode == GOES_ON:
                    walk.block += 1
                    if walk.block == len(blocks.ends):
                        start_again(crack, walk, blocks.ends[walk.block - 1], _next_count(walk, sizes), 1 + retards)
            steer(walk, batch.dimensions, setting.kinked)
            if walk.mode == GOES_ON and walk.now > walk.until:
                walk.mode, walk.now = SIZE, np.inf
        _finish(walk, sizes, lengths, ln_dk)
    work[0, 0] = 0.0  # its rows do not keep it alive


class Move(NamedTuple):
    """So many cycles at constant rates of ln a and of ln c, which take the step to the share ``done``."""

    cycles: float
    x_rate: float
    y_rate: float
    done: float


@inlined
def _blocks_of(schedule: Schedule, i: int) -> Blocks:
    ends, ranges, ratios = row_of(schedule.ends, i), row_of(schedule.ranges, i), row_of(schedule.ratios, i)
    return Blocks(
        ends, ranges, ratios, row_of(schedule.weights, i), row_of(schedule.places, i), row_of(schedule.mixes, 0)
    )


@inlined
def _process_of(peaks: Peaks, i: int) -> Process:
    return Process(row_of(peaks.scores, i), row_of(peaks.spans, 0), row_of(peaks.grid, 0), row_of(peaks.ln_ranges, 0))


@inlined
def _next_count(walk: Walk, sizes: Row) -> float:
    return sizes[walk.filled] if walk.filled < len(sizes) else np.inf


@inlined
def _begin(crack: Crack, walk: Walk, material: Material, blocks: Blocks, growing: Tips) -> None:
    walk.mode, walk.lean, walk.stride, walk.instability = GOES_ON, 1.0, first_stride(walk), material.instability
    walk.block = count_up_to(blocks.ends, -walk.origin)
    walk.onset, walk.caution, walk.steepness = np.inf, 1.0, 1.0
    for index in range(len(growing.a)):
        growing.a[index] = growing.c[index] = 0.0
    if walk.x >= walk.x_end or walk.y >= walk.y_end:
        walk.mode = SIZE
    elif not walk.start > 0:
        walk.mode, walk.now = SIZE, np.inf
    else:
        walk.after, walk.mode_after = critical_stress(crack, material, walk.start, np.exp(walk.y), np.inf)


@inlined
def _open_step(
    crack: Crack, walk: Walk, material: Material, rates: Tips, growing: Tips, crest: float, mixed: bool, kinked: bool
) -> None:
    walk.width = min(walk.stride * walk.caution, max((walk.x_end - walk.x) / walk.lean, 1e-3 * walk.step))
    walk.width = min(walk.width, (crest - walk.x) / walk.lean)
    for attempt in range(2):
        take_middle(crack, walk, rates, mixed or kinked)
        if not (kinked and cut_at_onset(crack, walk, rates, growing, attempt == 0)):
            break
    walk.x_step, walk.done, walk.laps = walk.x, 0.0, 0
    walk.before, walk.mode_before = walk.after, walk.mode_after
    if _is_ample(crack, walk, material):
        walk.after, walk.mode_after = walk.ample, FRACTURE
    elif crack.formulas.limit_load or material.toughness < np.inf:
        a, c = state_within(walk, 1.0)
        walk.after, walk.mode_after = critical_stress(crack, material, a, c, walk.ample)
        if walk.after < walk.before == walk.ample:
            walk.before, walk.mode_before = critical_stress(crack, material, np.exp(walk.x), np.exp(walk.y), np.inf)


@inlined
def _is_ample(crack: Crack, walk: Walk, material: Material) -> bool:
    """Whether K in the middle of a step is so far below the toughness that its end needs no look."""
    if crack.formulas.limit_load or crack.formulas.residual or walk.before < walk.ample or not walk.gentle:
        return False
    last = walk.x + 2 * walk.width >= walk.x_end or walk.y + 2 * walk.width >= walk.y_end
    return not last and _ROOM * walk.ample * max(walk.k_a, walk.k_c) < material.toughness < np.inf


@inlined
def _next_event(
    walk: Walk, blocks: Blocks, process: Process, length: float, rate_a: float, rate_c: float, span: float, tips: int
) -> Move:
    """The move to the first of: the end of the span or of the step, a size limit, and a stress that breaks the part."""
    x_rate, y_rate = walk.ease * rate_a / walk.a, walk.ease * rate_c / walk.c
    if np.isnan(x_rate + y_rate):
        walk.mode = SIZE
        return Move(np.nan, 0.0, 0.0, 1.0)
    x_rate, y_rate = x_rate if x_rate > 0 else 0.0, y_rate if y_rate > 0 else 0.0
    speed = (x_rate + y_rate) / (tips * walk.width)
    to_step = (1 - walk.done) / speed
    span = min(span, to_step)
    event, mode = min((walk.x_end - walk.x) / x_rate, (walk.y_end - walk.y) / y_rate), SIZE
    walk.stress = walk.scale * blocks.ranges[walk.block] / (1 - blocks.ratios[walk.block])
    share = crossing(walk, walk.stress)
    if share <= walk.done or (share - walk.done) / speed < event:
        event = (share - walk.done) / speed if share > walk.done else 0.0
        mode = walk.mode_after if share > 0 else walk.mode_before
    peak = next_peak(walk, process, length, speed, min(span, event)) if walk.onset < 1 else np.inf
    if peak < event and peak < span:
        event, mode = peak, walk.mode_after
        walk.stress = walk.before + (walk.after - walk.before) * (walk.done + speed * peak)
    if event <= span:
        span, walk.mode = max(event, 0.0), mode
    return Move(span, x_rate, y_rate, 1.0 if span == to_step else walk.done + speed * span)


@inlined
def _advance(walk: Walk, move: Move, zone_a: float, zone_c: float, sizes: Row, lengths: Row) -> None:
    while _next_count(walk, sizes) < walk.now + move.cycles:
        wait = sizes[walk.filled] - walk.now
        sizes[walk.filled] = walk.start * np.exp(walk.x - walk.x0 + move.x_rate * wait)
        if len(lengths):
            lengths[walk.filled] = np.exp(walk.y + move.y_rate * wait)
        walk.filled += 1
    if move.cycles == np.inf or 0 < len(sizes) == walk.filled:
        walk.mode, walk.now = SIZE, np.inf
        return
    walk.now, walk.done = walk.now + move.cycles, move.done
    walk.x, walk.y = walk.x + move.x_rate * move.cycles, walk.y + move.y_rate * move.cycles
    rate_a, rate_c = move.x_rate * walk.a, move.y_rate * walk.c
    walk.zone_a = max(walk.zone_a - rate_a * move.cycles, zone_a - rate_a * min(move.cycles, 1.0))
    walk.zone_c = max(walk.zone_c - rate_c * move.cycles, zone_c - rate_c * min(move.cycles, 1.0))


@helper
def _note_cells(crack: Crack, walk: Walk, blocks: Blocks, repeats: bool, ln_dk: Row) -> None:
    width = walk.path / len(ln_dk)
    while walk.cell < len(ln_dk) and walk.x0 + (walk.cell + 0.5) * width <= walk.x:
        middle = walk.x0 + (walk.cell + 0.5) * width
        own = blocks.places[walk.block] < 0 and blocks.weights[walk.block] > 0.5 and not repeats
        acting = walk.scale * blocks.ranges[walk.block] if own else damaging_range(crack)
        ln_dk[walk.cell] = np.log(max(abs(walk.k_a) * acting, 1e-300)) + (middle - np.log(walk.a)) / 2
        walk.cell += 1


@helper
def _finish(walk: Walk, sizes: Row, lengths: Row, ln_dk: Row) -> None:
    if walk.mode == SIZE and walk.x >= np.log(0.999 * ENDLESS_SIZE) and walk.now > 0:
        walk.now = np.inf
    for index in range(walk.filled, len(sizes)):
        sizes[index] = np.inf if walk.now < np.inf else walk.start * np.exp(walk.x - walk.x0)
    for index in range(walk.filled, len(lengths)):
        lengths[index] = np.inf if walk.now < np.inf else np.exp(walk.y)
    for index in range(walk.cell, len(ln_dk)):
        ln_dk[index] = ln_dk[index - 1] + walk.path / len(ln_dk) / 2 if index else 0.0
