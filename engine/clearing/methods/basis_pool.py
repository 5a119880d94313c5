"""Many days of one window at once, by reusing optimal bases.

Between days and windows only the right-hand side changes, so a basis is optimal wherever it is
feasible. Each basis also bounds the optimal cost from below, and a day starts at the basis whose
bound is highest: usually the right one. A day that breaks a limit moves to the neighbouring basis
that a dual simplex step gives. That neighbour depends on the broken limit alone, not on the day,
so each step is worked out once and then looked up.
"""

from __future__ import annotations

import numpy as np

from ...arrays import Floats, Indices
from ...forecasts import draws
from ..form import Form
from ..ties import TOLERANCE, Levels, leading_sign, snap, spread

_UNKNOWN, _DEAD_END = -1, -2
_SMALLEST_PIVOT = 1e-7
_ROUNDING = 1e-12
_MOST_BYTES = 30_000_000
_BOUNDS_PER_WINDOW = 50_000  # about this many bounds are spent on finding which bases are worth trying
# Blocks this small stay in the cache, and BLAS starts no threads for them.
_PRODUCT_SIZE = 250_000
# Finite stand-ins for the tie levels. They only choose where a day starts.
_COST_WEIGHTS, _LIMIT_WEIGHTS = (1e-4, 1e-6, 1e-8, 1e-9), (1e-4, 1e-5, 1e-6)
_DAYS_PER_BLOCK = 512


class BasisPool:
    def __init__(self, program: Form, levels: Levels, cost: Floats, first_basis: Indices) -> None:
        self._levels, self._parameter_rows = levels, program.parameter_rows
        self._matrix, self._columns = program.matrix.toarray(), program.columns
        self._costs = np.vstack([cost, levels.tie_costs])
        self._movable = (levels.lower != levels.upper).any(axis=0)
        self._signatures = (draws.uniform(3, np.arange(program.size)) * 2**52).astype(np.int64)
        rows, size, inputs = program.rows, program.size, len(self._parameter_rows) + 1
        self._most_steps = 20 * rows
        shapes = {
            "basic": ((rows,), np.intp),
            "inverse": ((rows, rows), float),
            "duals": ((rows,), float),
            "values": ((program.columns,), float),  # of the variables that rest at a limit
            "side": ((size,), float),  # +1 may rise, −1 may fall, 0 may not enter
            "reduced": ((len(self._costs), size), float),
            "response": ((inputs, rows), float),  # basic values, per parameter
            "bound": ((inputs,), float),  # on the optimal cost, per parameter
            "lower": ((rows,), float),
            "upper": ((rows,), float),
            "neighbour": ((2 * rows,), np.intp),
        }
        self._capacity = _MOST_BYTES // sum(8 * int(np.prod(shape)) for shape, _ in shapes.values())
        # Untouched pages of an empty array take no memory, so the pool costs what it holds.
        self._table = {
            name: np.empty((self._capacity, *shape), kind) for name, (shape, kind) in shapes.items()
        }
        self._numbers: dict[int, int] = {}
        self._in_use = np.zeros(1, np.intp)
        self._restart(first_basis[None], np.linalg.inv(self._matrix[:, first_basis])[None])

    def __len__(self) -> int:
        return len(self._numbers)

    def solve(self, parameters: Floats) -> tuple[Floats, Floats, Indices]:
        """values[column, day], duals[row, day], and the days that it could not settle."""
        table, days = self._table, len(parameters)
        if len(self) > self._capacity // 2:
            self._forget_unused()
        inputs = np.ones((days, parameters.shape[1] + 1))
        inputs[:, :-1] = parameters
        at, solved, unsettled = self._walk(inputs, self._starts(inputs))
        self._in_use, at = _distinct(at, len(self))
        return self._values(at, solved), table["duals"][self._in_use].T.take(at, axis=1), unsettled

    def _values(self, at: Indices, solved: Floats) -> Floats:
        """As [column, day]. `at` counts among the bases in use."""
        table, days, columns = self._table, len(at), self._columns
        values = np.empty((columns + 1, days))  # the last row takes the slacks, which no one reads
        table["values"][self._in_use].T.take(at, axis=1, out=values[:-1], mode="clip")
        place = (np.minimum(table["basic"][self._in_use], columns) * days).take(at, axis=0)
        place += np.arange(days)[:, None]
        values.reshape(-1)[place] = solved
        return snap(values[:-1], self._levels.lower[0, :columns, None], self._levels.upper[0, :columns, None])

    def _highest(self, inputs: Floats, bounds: Floats) -> Indices:
        """For each day, the position of the highest bound."""
        block, by_input = max(1, _PRODUCT_SIZE // bounds.size), np.ascontiguousarray(bounds.T)
        starts = range(0, len(inputs), block)
        return np.concatenate([(inputs[first : first + block] @ by_input).argmax(axis=1) for first in starts])

    def _starts(self, inputs: Floats) -> Indices:
        """A sample of the days tries every basis. The rest try those that suited the sample."""
        sample = max(_BOUNDS_PER_WINDOW // len(self), 32)
        bounds = self._table["bound"][: len(self)]
        starts = self._highest(inputs[:sample], bounds)
        if sample >= len(inputs):
            return starts
        promising = _distinct(starts, len(self))[0]
        return np.concatenate([starts, promising[self._highest(inputs[sample:], bounds[promising])]])

    def _walk(self, inputs: Floats, at: Indices) -> tuple[Indices, Floats, Indices]:
        """Each day's last basis, its basic values there, and the days for which that is not optimal."""
        blocks = (slice(first, first + _DAYS_PER_BLOCK) for first in range(0, len(at), _DAYS_PER_BLOCK))
        tried = [self._try(inputs[part], at[part]) for part in blocks]
        solved, edges = map(np.concatenate, zip(*tried, strict=True))
        days, stuck = np.flatnonzero(edges >= 0), []
        edges = edges[days]
        for _ in range(self._most_steps):
            if not len(days):
                break
            following = self._neighbours(edges)
            if following.min() < 0:
                stuck.append(days[following < 0])
                days, following = days[following >= 0], following[following >= 0]
            at[days] = following
            solved[days], edges = self._try(inputs.take(days, axis=0), following)
            days, edges = days[edges >= 0], edges[edges >= 0]
        return at, solved, np.concatenate([days, *stuck])

    def _try(self, inputs: Floats, at: Indices) -> tuple[Floats, Indices]:
        """The basic values, and the edge of the most broken limit, or −1 where none is broken."""
        table, rows = self._table, len(self._matrix)
        values = (inputs[:, None] @ table["response"].take(at, axis=0))[:, 0]
        over, broken = table["upper"].take(at, axis=0), table["lower"].take(at, axis=0)
        np.subtract(values, over, out=over)
        broken -= values
        row = np.maximum(over, broken, out=broken).argmax(axis=1)
        worst = np.arange(0, len(at) * rows, rows) + row
        return values, np.where(broken.take(worst) > 0, (at * rows + row) * 2 + (over.take(worst) > 0), -1)

    def _neighbours(self, edges: Indices) -> Indices:
        known = self._table["neighbour"].reshape(-1)
        found = known[edges]
        new = np.array(sorted(set(edges[found == _UNKNOWN].tolist())), np.intp)
        if not len(new):
            return found
        new = new[: self._capacity - len(self)]
        known[new] = self._step(new)
        return known[edges]

    def _step(self, edges: Indices) -> Indices:
        """One dual simplex step along each edge: (basis, row that leaves, limit that it leaves at)."""
        table, rows = self._table, len(self._matrix)
        source, row, too_high = edges // (2 * rows), edges // 2 % rows, edges % 2
        inverse_row = table["inverse"][source, row]
        # Products are taken one basis at a time, so that no rounding depends on BLAS threads.
        tableau_row = (inverse_row[:, None] @ self._matrix)[:, 0]
        pull = tableau_row * table["side"][source] * (2.0 * too_high - 1)[:, None]
        eligible = pull > _SMALLEST_PIVOT
        ratios = table["reduced"][source] / np.where(eligible, pull, 1.0)[:, None]
        each = np.arange(len(edges))
        for level in range(ratios.shape[1]):
            ratio = np.where(eligible, ratios[:, level], np.inf)
            eligible &= ratio <= ratio[each, ratio.argmin(axis=1), None] + TOLERANCE
        entering = eligible.argmax(axis=1)
        basic = table["basic"][source]
        basic[each, row] = entering

        first, known = len(self), self._numbers
        numbers, fresh = [_DEAD_END] * len(edges), list[int]()
        keys = self._signatures[basic].sum(axis=1).tolist()
        for edge in eligible[each, entering].nonzero()[0].tolist():
            if keys[edge] not in known:
                fresh.append(edge)
            numbers[edge] = known.setdefault(keys[edge], len(known))
        if fresh:
            new, each = np.array(fresh), np.arange(len(fresh))
            inverse = table["inverse"][source[new]]
            column = (inverse @ self._matrix.T[entering[new], :, None])[..., 0]
            pivot_row = inverse_row[new] / column[each, row[new], None]
            inverse -= column[:, :, None] * pivot_row[:, None, :]
            inverse[each, row[new]] = pivot_row
            inverse *= np.abs(inverse) > _ROUNDING
            self._store(slice(first, len(self)), basic[new], inverse)
        return np.array(numbers)

    def _forget_unused(self) -> None:
        used = self._in_use[: self._capacity // 8]
        self._restart(self._table["basic"][used], self._table["inverse"][used])

    def _restart(self, basic: Indices, inverse: Floats) -> None:
        self._numbers = {key: n for n, key in enumerate(self._signatures[basic].sum(axis=1).tolist())}
        self._store(slice(0, len(basic)), basic, inverse)

    def _store(self, where: slice, basic: Indices, inverse: Floats) -> None:
        table, levels, matrix = self._table, self._levels, self._matrix
        duals = self._costs[:, basic].transpose(1, 0, 2) @ inverse
        reduced = self._costs - duals @ matrix
        side = np.where(leading_sign(reduced) < 0, -1.0, 1.0)
        side[np.arange(len(basic))[:, None], basic] = 0.0
        resting = np.where(side[:, None] < 0, levels.upper, np.where(side[:, None] > 0, levels.lower, 0.0))
        remainder = levels.rhs - resting @ matrix.T
        solved = remainder @ inverse.transpose(0, 2, 1)
        lower, upper = levels.lower[:, basic].transpose(1, 0, 2), levels.upper[:, basic].transpose(1, 0, 2)
        # A value right at its limit is inside it unless the tie levels push it out.
        leeway_below = np.where(leading_sign(solved[:, 1:] - lower[:, 1:]) < 0, -TOLERANCE, TOLERANCE)
        leeway_above = np.where(leading_sign(upper[:, 1:] - solved[:, 1:]) < 0, -TOLERANCE, TOLERANCE)
        table["basic"][where], table["inverse"][where] = basic, inverse
        table["duals"][where], table["values"][where] = duals[:, 0], resting[:, 0, : self._columns]
        table["side"][where], table["reduced"][where] = side * self._movable, reduced * side[:, None]
        table["response"][where, :-1] = inverse[:, :, self._parameter_rows].transpose(0, 2, 1)
        table["response"][where, -1] = solved[:, 0]
        table["lower"][where], table["upper"][where] = lower[:, 0] - leeway_below, upper[:, 0] + leeway_above
        table["neighbour"][where] = _UNKNOWN
        weights = spread(_COST_WEIGHTS, len(levels.tie_costs), first=1.0)
        limit_weights = levels.limit_weights(_LIMIT_WEIGHTS)
        price = weights @ duals
        at_rest = (weights @ reduced) * (limit_weights @ resting)
        table["bound"][where, :-1] = price[:, self._parameter_rows]
        table["bound"][where, -1] = price @ (limit_weights @ levels.rhs) + at_rest.sum(axis=1)


def _distinct(numbers: Indices, limit: int) -> tuple[Indices, Indices]:
    """np.unique with its inverse, without sorting, for numbers below `limit`."""
    seen = np.zeros(limit, bool)
    seen[numbers] = True
    return np.flatnonzero(seen), (seen.cumsum() - 1).take(numbers)
