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
    for slot in range(state.used[0]):
        state.member[slot] = -1
        for other in range(state.used[0]):
            state.inverse[slot, other] = 0.0
    state.used[0] = 0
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
    for slot in range(used):
        change[slot] = 0.0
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
    numbers, side, marked, suspects = state.numbers, state.side, state.marked, state.lists[_SUSPECTS]
    target, pushed, low, high = numbers[_TARGET], numbers[_PUSHED], numbers[_LOW], numbers[_HIGH]
    first, second, size = numbers[_COLUMN], numbers[_COLUMN + 1], len(side)
    if not _settle(system, state, numbers[_CONSTANT], lower, upper) < np.inf:
        return STUCK
    count = 0
    for index in range(size):
        target[index] = value = numbers[_V, index] if state.slot[index] >= 0 else -numbers[_R, index]
        low[index], high[index] = _limits(side[index], index < system.variables, lower[index], upper[index])
        pushed[index], marked[index] = 0.0, False
        if not low[index] - _BROKEN <= value <= high[index] + _BROKEN:
            # Irregular, so that no two limits are met at once.
            inside = min(_PUSH, (high[index] - low[index]) / 2) * (1 - index * 0.618034 % 0.5)
            pushed[index] = (low[index] + inside if value < low[index] else high[index] - inside) - value
            suspects[count], marked[index] = index, True
            count += 1

    share = 1.0
    for _ in range(10 * size):
        one, latest, kept = _NONE, -1.0, 0
        for number in range(count):
            index = suspects[number]
            beyond = low[index] - target[index], target[index] - high[index]
            marked[index] = max(beyond) > _BROKEN
            if marked[index]:
                suspects[kept] = index
                kept += 1
                back = pushed[index] if beyond[0] > 0 else -pushed[index]
                when = max(beyond) / back if back > 0 else np.inf
                if when > latest:
                    one, latest = index, when
        if one < 0:
            return SOLVED
        count, share, below = kept, min(share, latest), target[one] < low[one]
        listed, in_listed = _respond(system, state, one, _ZERO)
        listed_2 = in_listed_2 = _ZERO
        sign = 1.0 if one < system.variables else -1.0
        way = side[one] * sign if side[one] else 1.0 if below else -1.0  # of its given quantity
        other, other_below, flips, own = _NONE, False, False, first[one]
        if abs(own) < _SMALLEST_PIVOT:
            # Moving it does not move its own dependent, so it goes on until something else stops it.
            room = upper[one] - lower[one] if side[one] else np.inf
            for number in range(listed):
                index = state.lists[_LISTED, number]
                speed = way * first[index]
                if abs(speed) > _SMALLEST_PIVOT and (side[index] == 0) != (side[one] == 0):
                    now = target[index] + share * pushed[index]
                    gap = max(high[index] - now if speed > 0 else now - low[index], 0.0) + _ROUNDING
                    if gap < room * abs(speed):
                        other, other_below, room = index, speed < 0, gap / abs(speed)
            flips = other < 0
            if room == np.inf:
                _forget(state, _ZERO, listed)
                return STUCK

        # The inverse of the pivot block is [[a, b], [b, c]].
        a, b, c, miss_2, push_2 = 1 / own, 0.0, 0.0, 0.0, 0.0
        miss, push = (low[one] if below else high[one]) - target[one], -pushed[one]
        if other >= 0:
            listed_2, in_listed_2 = _respond(system, state, other, _ONE)
            cross, its = first[other], second[other] if abs(second[other]) > _ROUNDING else 0.0
            own = own if abs(own) > _ROUNDING else 0.0
            determinant = own * its - cross * cross
            a, b, c = its / determinant, -cross / determinant, own / determinant
            miss_2, push_2 = (low[other] if other_below else high[other]) - target[other], -pushed[other]
        moves = (way * (upper[one] - lower[one]) if flips else a * miss + b * miss_2, b * miss + c * miss_2)
        pushes = (0.0 if flips else a * push + b * push_2, b * push + c * push_2)
        for which in range(2):
            column = numbers[_COLUMN + which]
            for number in range(listed_2 if which else listed):
                index = state.lists[_LISTED + which, number]
                target[index] = value = target[index] + moves[which] * column[index]
                pushed[index] += pushes[which] * column[index]
                column[index] = 0.0
                if (value < low[index] or value > high[index]) and not marked[index]:
                    suspects[count], marked[index] = index, True
                    count += 1
        for which in range(2):
            index = other if which else one
            if index < 0:
                break
            is_variable = index < system.variables
            if flips:
                side[index] = -side[index]
            elif side[index]:
                limit = lower[index] if side[index] > 0 else upper[index]
                target[index] = limit + (moves[which] if is_variable else -moves[which])
                pushed[index], side[index] = pushes[which] if is_variable else -pushes[which], 0.0
            else:
                target[index] = -moves[which] if is_variable else moves[which]
                pushed[index] = -pushes[which] if is_variable else pushes[which]
                side[index] = 1.0 if (other_below if which else below) else -1.0
            low[index], high[index] = _limits(side[index], is_variable, lower[index], upper[index])
            if not marked[index]:
                suspects[count], marked[index] = index, True
                count += 1
        if not flips and not _swap(state, one, other, in_listed, in_listed_2, a, b, c):
            return TOO_LARGE
    return STUCK


@compiled
def _limits(side: float, is_variable: bool, lower: float, upper: float) -> tuple[float, float]:
    """Of an index's dependent quantity: its value if it is free, and else its price."""
    if not side:
        return lower, upper
    if lower == upper:
        return -np.inf, np.inf
    return (-np.inf, 0.0) if (side > 0) == is_variable else (0.0, np.inf)


@compiled
def _forget(state: State, which: int, listed: int) -> None:
    for number in range(listed):
        state.numbers[_COLUMN + which, state.lists[_LISTED + which, number]] = 0.0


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
    v, r, constant, lower, upper = (
        numbers[_V],
        numbers[_R],
        numbers[_CONSTANT],
        rules.lower[0],
        rules.upper[0],
    )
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
            if not side[index] * reduced >= -(
                min(curved, 1.0) * tolerance + _ROUNDING if curved else tolerance
            ):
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
            _zero(v)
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
            _zero(v)
            for index in range(len(side)):
                constant[index] = -rules.rhs[level, index]
            _settle(system, state, constant, rules.lower[level], rules.upper[level])
            left, touches = touches, 0
            for number in range(left):
                index = at_limit[number] // 2
                value = v[index] if index < variables else -r[index]
                room = (
                    rules.upper[level, index] - value
                    if at_limit[number] % 2
                    else value - rules.lower[level, index]
                )
                if not room >= -tolerance:
                    return UNPROVED
                if room <= tolerance:
                    at_limit[touches], touches = at_limit[number], touches + 1
    _zero(v)
    return SOLVED


@compiled
def _zero(values: Floats) -> None:
    for index in range(len(values)):
        values[index] = 0.0
