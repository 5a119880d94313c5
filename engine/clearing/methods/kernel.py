"""Compiled parametric pivoting, for linear and quadratic windows alike.

The optimality conditions are one symmetric system over the variables and the rows,

    r = [[2Q, Aᵀ], [A, 0]] v + (cost, −rhs),   with v = (values, −duals), r = (reduced costs, −slacks).

An index is *in* when it is a free variable or a row at its limit. Then its r is given and its v follows;
for the others v is given and −r follows. Most units of a large fleet rest at a limit, so the block of the
indices that are in is small, and its inverse is kept. From the last answer's set, the *dependent* quantities
that break a limit are pushed inside it, and the push is then withdrawn. Each limit met on the way swaps one
or two indices. That finds a set for the nudged program, which is proved against the true data and each tie
rule, or else the day is handed back.

Numba's cache does not notice a change in another file, so all that it calls is in this one.
"""

from __future__ import annotations

from typing import NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from ...arrays import Flags, Floats, Indices
from .compiling import compiled

Unsigned = NDArray[np.uint32]  # spares the compiled code its test for negative indices

SOLVED, UNPROVED, STUCK, TOO_LARGE = range(4)
_BROKEN = 2e-11  # by more than this, a nudged limit is broken
_ROUNDING = 2e-13
_SMALLEST_PIVOT = 1e-8
_TOUCHED = 1e-100  # marks an entry that cancelled, so that it is not listed twice
_PUSH = 1.0
# For a plain number as an argument, Numba would compile the function once more.
_NONE, _ZERO, _ONE = cast("list[int]", np.arange(-1, 2))


class System(NamedTuple):
    """The symmetric matrix, by columns. Its first `variables` indices are variables, and the rest rows."""

    variables: int
    start: Unsigned
    index: Unsigned  # type: ignore[assignment]
    entry: Floats
    curvature: Floats


class Rules(NamedTuple):
    """As [level, index]. The last level is the nudged program's. In the limits, the one before is zero."""

    cost: Floats  # from level 1 on; the last is only the nudge
    lower: Floats
    upper: Floats
    rhs: Floats
    tolerance: float


class State(NamedTuple):
    side: Floats  # +1 rests at its lower limit, −1 at its upper one, 0 is free of them
    slot: Indices  # its place in the inverse, or −1 if it is out
    member: Indices  # of each slot, or −1
    used: Indices  # one number: no later slot has a member
    inverse: Floats
    work: Indices  # one number: the entries that pivots have gone through
    # Work space. Rows of `numbers` and `lists` are named below.
    numbers: Floats
    lists: Unsigned
    marked: Flags


_V, _R, _CONSTANT, _TARGET, _PUSHED, _LOW, _HIGH, _COLUMN, _, _IN_COLUMN, _, NUMBERS = range(12)
_LISTED, _, _IN_LISTED, _, _SUSPECTS, _TIED, _AT_LIMIT, LISTS = range(8)


@compiled
def solve_days(
    system: System,
    rules: Rules,
    state: State,
    costs: Floats,
    parameter_rows: Indices,
    parameters: Floats,
    days: Indices,
    values: Floats,
    duals: Floats,
    outcomes: Indices,
) -> None:
    """Fill in values[variable, day], duals[row, day] and outcomes[day], for these days in turn."""
    variables, size, nudged = system.variables, len(state.side), len(rules.lower) - 1
    constant = state.numbers[_CONSTANT]
    for day in days:
        cost = costs[day % len(costs)]
        outcome = STUCK
        for attempt in range(2):
            if attempt:
                _start_afresh(system, state)
            for index in range(size):
                constant[index] = cost[index] + rules.cost[-1, index] - rules.rhs[nudged, index]
            for number in range(len(parameter_rows)):
                constant[variables + parameter_rows[number]] -= parameters[day, number]
            outcome = _follow_path(system, state, rules.lower[nudged], rules.upper[nudged])
            if outcome == SOLVED:
                for index in range(size):
                    constant[index] = cost[index]
                for number in range(len(parameter_rows)):
                    constant[variables + parameter_rows[number]] = -parameters[day, number]
                outcome = _prove(system, rules, state, values[:, day], duals[:, day])
            if outcome != STUCK:
                break
        outcomes[day] = outcome
        if outcome == TOO_LARGE:
            return
        if outcome == STUCK:
            _start_afresh(system, state)
        _close_gaps(state)


@compiled
def _close_gaps(state: State) -> None:
    """Move the last members into empty slots, or one hard window would slow all that follow."""
    member, inverse = state.member, state.inverse
    for gap in range(state.used[0]):
        last = state.used[0] - 1
        if gap < last and member[gap] < 0:
            member[gap], state.slot[member[last]], member[last] = member[last], gap, -1
            for slot in range(last + 1):
                inverse[gap, slot], inverse[last, slot] = inverse[last, slot], 0.0
            for slot in range(last):
                inverse[slot, gap], inverse[slot, last] = inverse[slot, last], 0.0
            while member[state.used[0] - 1] < 0:
                state.used[0] -= 1


@compiled
def _start_afresh(system: System, state: State) -> None:
    """No index is in. Variables keep their sides, which is most of what the last answer knew."""
    used = state.used[0]
    state.member[:used], state.inverse[:used, :used], state.used[0] = -1, 0.0, 0
    for index in range(len(state.side)):
        state.slot[index], state.numbers[_V, index] = -1, 0.0
        state.side[index] = 0.0 if index >= system.variables else -1.0 if state.side[index] < 0 else 1.0


@compiled
def _settle(system: System, state: State, constant: Floats, lower: Floats, upper: Floats) -> float:
    """Correct v and r to fit the present set. Gives the largest miss before the correction."""
    v, r, change, side = state.numbers[_V], state.numbers[_R], state.numbers[_IN_COLUMN], state.side
    start, rows, entry, used = system.start, system.index, system.entry, state.used[0]
    for index in range(len(side)):
        r[index] = constant[index]
    for index in range(len(side)):
        if state.slot[index] < 0:
            v[index] = lower[index] if side[index] > 0 else upper[index] if side[index] < 0 else 0.0
        value = v[index]
        if value != 0:
            for place in range(start[index], start[index + 1]):
                r[rows[place]] += entry[place] * value
    worst = 0.0
    change[:used] = 0.0
    for slot in range(used):
        index = state.member[slot]
        if index >= 0:
            miss = -r[index] - (lower[index] if side[index] > 0 else upper[index] if side[index] < 0 else 0.0)
            if miss:
                worst = max(worst, abs(miss)) if np.isfinite(miss) else np.inf
                row = state.inverse[slot]
                for other in range(used):
                    change[other] += miss * row[other]
    for slot in range(used):
        value = change[slot]
        if value != 0:
            index = state.member[slot]
            v[index] += value
            for place in range(start[index], start[index + 1]):
                r[rows[place]] += entry[place] * value
    return worst


@compiled
def _follow_path(system: System, state: State, lower: Floats, upper: Floats) -> int:
    """Reach a set that is optimal for these limits. A dependent quantity is at target + share · pushed."""
    numbers, side = state.numbers, state.side
    target, pushed, low, high = numbers[_TARGET], numbers[_PUSHED], numbers[_LOW], numbers[_HIGH]
    if not _settle(system, state, numbers[_CONSTANT], lower, upper) < np.inf:
        return STUCK
    suspects, share = _push_inside(system, state, lower, upper), 1.0
    for _ in range(10 * len(side)):
        one, met_at, suspects = _next_to_break(state, suspects)
        if one < 0:
            return SOLVED
        share, below = min(share, met_at), target[one] < low[one]
        miss, push = (low[one] if below else high[one]) - target[one], -pushed[one]
        listed, in_listed = _respond(system, state, one, _ZERO)
        state.work[0] += (listed + state.used[0]) * in_listed
        own = numbers[_COLUMN, one]
        if abs(own) >= _SMALLEST_PIVOT:
            suspects = _move(state, _ZERO, listed, miss / own, push / own, suspects)
            _exchange(system, state, one, below, miss / own, push / own, lower, upper)
            if not _swap(state, one, _NONE, in_listed, _ZERO, 1 / own, 0.0, 0.0):
                return TOO_LARGE
            continue

        # Moving it does not move its own dependent, so it goes on until something else stops it.
        way = (side[one] if one < system.variables else -side[one]) if side[one] else 1.0 if below else -1.0
        span = upper[one] - lower[one] if side[one] else np.inf
        other, other_below = _first_to_stop(state, one, way, span, share, listed)
        if other < 0:  # only its own other limit, if that
            suspects = _move(state, _ZERO, listed, way * span, 0.0, suspects)
            if span == np.inf:
                return STUCK
            side[one] = -side[one]
            low[one], high[one] = _limits(side[one], one < system.variables, lower[one], upper[one])
            continue
        other_listed, other_in_listed = _respond(system, state, other, _ONE)
        state.work[0] += (other_listed + state.used[0]) * other_in_listed
        cross, its = numbers[_COLUMN, other], numbers[_COLUMN + 1, other]
        own, its = own * (abs(own) > _ROUNDING), its * (abs(its) > _ROUNDING)
        determinant = own * its - cross * cross
        a, b, c = its / determinant, -cross / determinant, own / determinant  # the pivot block's inverse
        other_miss, other_push = (low[other] if other_below else high[other]) - target[other], -pushed[other]
        moves = a * miss + b * other_miss, b * miss + c * other_miss
        pushes = a * push + b * other_push, b * push + c * other_push
        suspects = _move(state, _ZERO, listed, moves[0], pushes[0], suspects)
        suspects = _move(state, _ONE, other_listed, moves[1], pushes[1], _suspect(state, other, suspects))
        _exchange(system, state, one, below, moves[0], pushes[0], lower, upper)
        _exchange(system, state, other, other_below, moves[1], pushes[1], lower, upper)
        if not _swap(state, one, other, in_listed, other_in_listed, a, b, c):
            return TOO_LARGE
    return STUCK


@compiled
def _push_inside(system: System, state: State, lower: Floats, upper: Floats) -> int:
    """Push each dependent quantity that breaks a limit. Those are the first *suspects*; gives their count."""
    numbers, suspects = state.numbers, _ZERO
    for index in range(len(state.side)):
        value = numbers[_V, index] if state.slot[index] >= 0 else -numbers[_R, index]
        low, high = _limits(state.side[index], index < system.variables, lower[index], upper[index])
        numbers[_TARGET, index], numbers[_LOW, index], numbers[_HIGH, index] = value, low, high
        numbers[_PUSHED, index], state.marked[index] = 0.0, False
        if not low - _BROKEN <= value <= high + _BROKEN:
            inside = min(_PUSH, (high - low) / 2) * (1 - index * 0.618034 % 0.5)  # no two are met at once
            numbers[_PUSHED, index] = (low + inside if value < low else high - inside) - value
            suspects = _suspect(state, index, suspects)
    return suspects


@compiled
def _suspect(state: State, index: int, suspects: int) -> int:
    if state.marked[index]:
        return suspects
    state.lists[_SUSPECTS, suspects], state.marked[index] = index, True
    return suspects + 1


@compiled
def _next_to_break(state: State, suspects: int) -> tuple[int, float, int]:
    """Which suspect meets its limit first as the push is withdrawn, at what share, and how many remain."""
    numbers, first, latest, kept = state.numbers, _NONE, -1.0, _ZERO
    for number in range(suspects):
        index = state.lists[_SUSPECTS, number]
        under = numbers[_LOW, index] - numbers[_TARGET, index]
        beyond = max(under, numbers[_TARGET, index] - numbers[_HIGH, index])
        state.marked[index] = beyond > _BROKEN
        if beyond > _BROKEN:
            state.lists[_SUSPECTS, kept], kept = index, kept + 1
            back = numbers[_PUSHED, index] if under > 0 else -numbers[_PUSHED, index]
            share = beyond / back if back > 0 else np.inf
            if share > latest:
                first, latest = index, share
    return first, latest, kept


@compiled
def _first_to_stop(
    state: State, one: int, way: float, room: float, share: float, listed: int
) -> tuple[int, bool]:
    """The ratio test: which index meets a limit before `one` has gone `room`, and whether its lower one."""
    numbers, first, below = state.numbers, _NONE, False
    for number in range(listed):
        index = state.lists[_LISTED, number]
        speed = way * numbers[_COLUMN, index]
        if abs(speed) > _SMALLEST_PIVOT and (state.side[index] == 0) != (state.side[one] == 0):
            now = numbers[_TARGET, index] + share * numbers[_PUSHED, index]
            gap = max(numbers[_HIGH, index] - now if speed > 0 else now - numbers[_LOW, index], 0.0)
            if gap + _ROUNDING < room * abs(speed):
                first, below, room = index, speed < 0, (gap + _ROUNDING) / abs(speed)
    return first, below


@compiled
def _move(state: State, which: int, listed: int, move: float, push: float, suspects: int) -> int:
    """Let the dependent quantities follow a response, which is then cleared. Gives the count of suspects."""
    numbers, column = state.numbers, state.numbers[_COLUMN + which]
    for number in range(listed):
        index = state.lists[_LISTED + which, number]
        numbers[_TARGET, index] = value = numbers[_TARGET, index] + move * column[index]
        numbers[_PUSHED, index] += push * column[index]
        column[index] = 0.0
        if value < numbers[_LOW, index] or value > numbers[_HIGH, index]:
            suspects = _suspect(state, index, suspects)
    return suspects


@compiled
def _exchange(
    system: System,
    state: State,
    index: int,
    below: bool,
    move: float,
    push: float,
    lower: Floats,
    upper: Floats,
) -> None:
    """Its given quantity, which has moved, becomes its dependent one: it leaves a limit, or takes one."""
    numbers, side, is_variable = state.numbers, state.side[index], index < system.variables
    sign = 1.0 if is_variable == (side != 0) else -1.0
    start = lower[index] if side > 0 else upper[index] if side < 0 else 0.0
    numbers[_TARGET, index], numbers[_PUSHED, index] = start + sign * move, sign * push
    state.side[index] = side = 0.0 if side else 1.0 if below else -1.0
    numbers[_LOW, index], numbers[_HIGH, index] = _limits(side, is_variable, lower[index], upper[index])


@compiled
def _limits(side: float, is_variable: bool, lower: float, upper: float) -> tuple[float, float]:
    """Of an index's dependent quantity: its value if it is free, and else its price."""
    if not side:
        return lower, upper
    if lower == upper:
        return -np.inf, np.inf
    return (-np.inf, 0.0) if (side > 0) == is_variable else (0.0, np.inf)


@compiled
def _respond(system: System, state: State, moved: int, which: int) -> tuple[int, int]:
    """How every dependent quantity follows the given one of `moved`: by index, and for those in, by slot."""
    column, by_slot = state.numbers[_COLUMN + which], state.numbers[_IN_COLUMN + which]
    indices, slots = state.lists[_LISTED + which], state.lists[_IN_LISTED + which]
    start, rows, entry, slot_of, used = system.start, system.index, system.entry, state.slot, state.used[0]
    listed = in_listed = 0
    if slot_of[moved] >= 0:
        row = state.inverse[slot_of[moved]]
        for slot in range(used):
            by_slot[slot] = row[slot]
    else:
        for slot in range(used):
            by_slot[slot] = 0.0
        for place in range(start[moved], start[moved + 1]):
            index, value = rows[place], entry[place]
            if slot_of[index] >= 0:
                row = state.inverse[slot_of[index]]
                for slot in range(used):
                    by_slot[slot] -= value * row[slot]
            else:
                column[index], indices[listed] = -value, index
                listed += 1
    for slot in range(used):
        value = by_slot[slot]
        if abs(value) > _ROUNDING:
            member = state.member[slot]
            column[member], indices[listed], slots[in_listed] = value, member, slot
            listed, in_listed = listed + 1, in_listed + 1
            for place in range(start[member], start[member + 1]):
                index = rows[place]
                if slot_of[index] < 0:
                    if not column[index]:
                        indices[listed] = index
                        listed += 1
                    total = column[index] - entry[place] * value
                    column[index] = total if total != 0 else _TOUCHED
        else:
            by_slot[slot] = 0.0
    return listed, in_listed


@compiled
def _swap(state: State, one: int, other: int, count: int, count_2: int, a: float, b: float, c: float) -> bool:
    """Take these indices in or out, by a sweep of the inverse. False if it has no room."""
    inverse, numbers, lists = state.inverse, state.numbers, state.lists
    for pair in range(4):
        left, right = pair // 2, pair % 2
        weight = b if left != right else c if left else a
        if weight != 0:
            slots, by_slot = lists[_IN_LISTED + right], numbers[_IN_COLUMN + right]
            for number in range(count_2 if left else count):
                slot = lists[_IN_LISTED + left, number]
                row, factor = inverse[slot], weight * numbers[_IN_COLUMN + left, slot]
                for place in range(count_2 if right else count):
                    row[slots[place]] -= factor * by_slot[slots[place]]
    entering = state.slot[one] < 0, other >= 0 and state.slot[other] < 0
    for which in range(2):
        if entering[which]:
            new = 0
            while new < len(state.member) and state.member[new] >= 0:
                new += 1
            if new == len(state.member):
                return False
            index = other if which else one
            state.member[new], state.slot[index], state.used[0] = index, new, max(state.used[0], new + 1)
            for source in range(2):
                weight = b if source != which else c if which else a
                for number in range(count_2 if source else count):
                    slot = lists[_IN_LISTED + source, number]
                    inverse[new, slot] -= weight * numbers[_IN_COLUMN + source, slot]
                    inverse[slot, new] = inverse[new, slot]
            inverse[new, new] = -c if which else -a
    if entering[0] and entering[1]:
        inverse[state.slot[one], state.slot[other]] = inverse[state.slot[other], state.slot[one]] = -b
    for which in range(2):
        index = other if which else one
        if index >= 0 and not entering[which]:
            old = state.slot[index]
            state.member[old] = state.slot[index] = -1
            for slot in range(state.used[0]):
                inverse[old, slot] = inverse[slot, old] = 0.0
    while state.used[0] and state.member[state.used[0] - 1] < 0:
        state.used[0] -= 1
    return True


@compiled
def _prove(system: System, rules: Rules, state: State, values: Floats, duals: Floats) -> int:
    """Write the true answer of the present set, and test it level by level."""
    numbers, side, tolerance, variables = state.numbers, state.side, rules.tolerance, system.variables
    v, r, constant = numbers[_V], numbers[_R], numbers[_CONSTANT]
    lower, upper = rules.lower[0], rules.upper[0]
    tied, at_limit, ties, touches = state.lists[_TIED], state.lists[_AT_LIMIT], 0, 0
    for index in range(len(side)):
        v[index] = numbers[_TARGET, index]
    _settle(system, state, constant, lower, upper)
    if not _settle(system, state, constant, lower, upper) < tolerance / 100:
        return STUCK  # the inverse has drifted
    for index in range(len(side)):
        value, reduced = (v[index], r[index]) if index < variables else (-r[index], v[index])
        if not side[index]:
            if not lower[index] - tolerance <= value <= upper[index] + tolerance:
                return UNPROVED
            if value < lower[index] + tolerance:
                at_limit[touches], touches, value = 2 * index, touches + 1, lower[index]
            if value > upper[index] - tolerance:
                at_limit[touches], touches, value = 2 * index + 1, touches + 1, upper[index]
        elif rules.lower[-1, index] < rules.upper[-1, index]:
            # A small pull moves a nearly flat offer far, so only rounding is let pass there.
            curved = system.curvature[index]
            slight = min(curved, 1.0) * tolerance + _ROUNDING if curved else tolerance
            if not side[index] * reduced >= -slight:
                return UNPROVED
            if abs(reduced) <= tolerance and not curved and lower[index] < upper[index]:
                tied[ties], ties = index, ties + 1
        if index < variables:
            values[index] = value
        else:
            duals[index - variables] = -reduced if side[index] else 0.0

    nothing = rules.lower[-2]
    for level in range(len(rules.cost) - 1):
        if ties:
            v[:] = 0.0
            _settle(system, state, rules.cost[level], nothing, nothing)
            left, ties = ties, 0
            for number in range(left):
                index = tied[number]
                pull = side[index] * (r[index] if index < variables else v[index])
                if not pull >= -tolerance:
                    return UNPROVED
                if pull <= tolerance:
                    tied[ties], ties = index, ties + 1
    for level in range(1, len(rules.lower) - 2):
        if touches:
            v[:] = 0.0
            for index in range(len(side)):
                constant[index] = -rules.rhs[level, index]
            _settle(system, state, constant, rules.lower[level], rules.upper[level])
            left, touches = touches, 0
            for number in range(left):
                index = at_limit[number] // 2
                value = v[index] if index < variables else -r[index]
                least, most = rules.lower[level, index], rules.upper[level, index]
                room = most - value if at_limit[number] % 2 else value - least
                if not room >= -tolerance:
                    return UNPROVED
                if room <= tolerance:
                    at_limit[touches], touches = at_limit[number], touches + 1
    v[:] = 0.0
    return SOLVED
