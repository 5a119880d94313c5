"""A caller's plain function as a pricing scheme."""

from __future__ import annotations

import pickle
from collections.abc import Callable
from concurrent.futures import Executor
from copy import deepcopy
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .. import limits
from ..arrays import Floats
from ..clearing.rolling import Dispatch
from ..errors import InputError, brief
from ..progress import Progress
from .prices import Prices
from .scheme import Scheme

PriceRule = Callable[[Dispatch], Any]  # gives prices as [day, interval], or a Prices

_LARGEST_PRICE = limits.MAX_PRICE / limits.MIN_EFFICIENCY**2  # a bid, carried through a store's losses


def name_of(rule: PriceRule) -> str:
    inner = getattr(rule, "func", rule)  # of a functools.partial
    return str(getattr(rule, "__name__", None) or getattr(inner, "__name__", type(inner).__name__))


def scheme_of(name: str, rule: PriceRule) -> Scheme:
    return Scheme(name, _Guarded(name, rule), keeps_plans=True)


def sent_to(executor: Executor | None, schemes: dict[str, Scheme]) -> dict[str, Scheme]:
    """The schemes, such that a function which cannot reach another process is named, and breaks no pool."""
    if executor is None:
        return schemes
    from concurrent.futures import ProcessPoolExecutor  # loads multiprocessing

    if not isinstance(executor, ProcessPoolExecutor):
        return schemes
    return {
        name: replace(one, prices=one.prices.packed()) if isinstance(one.prices, _Guarded) else one
        for name, one in schemes.items()
    }


@dataclass(frozen=True)
class _Guarded:
    """The rule works on its own copy of the dispatch, and its answer is checked and copied."""

    name: str
    rule: PriceRule | bytes

    def __call__(self, dispatch: Dispatch, progress: Progress | None = None) -> Prices:
        case = dispatch.fleet.case
        frozen = {id(value): value for value in (dispatch.case, case, case.network, *case.units)}
        rule = self._carried(pickle.loads) if isinstance(self.rule, bytes) else self.rule
        return _checked(self.name, rule(deepcopy(dispatch, frozen)), dispatch)

    def packed(self) -> _Guarded:
        return replace(self, rule=self._carried(pickle.dumps))

    def _carried(self, convert: Callable[[Any], Any]) -> Any:
        try:
            return convert(self.rule)
        except (pickle.PickleError, AttributeError, ImportError, TypeError) as error:
            raise InputError(
                f"schemes: {self.name!r} cannot be sent to another process ({error}); define it with def "
                "at the top level of a file, or use threads or no executor"
            ) from None


def _checked(name: str, answer: Any, dispatch: Dispatch) -> Prices:
    case, buses = dispatch.case, len(dispatch.fleet.grid.bus_names)
    by_interval = {"day": len(dispatch.demand), "interval": case.intervals}
    steps = 1 if dispatch.one_shot else min(case.window, case.intervals)
    by_window = {"day": len(dispatch.demand), "window": dispatch.window_count, "step": steps}
    axes = {
        "energy": by_interval,
        "own": by_interval | {"leg": len(dispatch.fleet.legs)},
        "advisory": by_window,
        "congestion": by_interval | {"bus": buses},
        "advisory_congestion": by_window | {"bus": buses},
        "reserve": (by_product := by_interval | {"product": len(case.products)}),
        "own_reserve": by_product | {"unit": len(case.units)},
    }
    whole = isinstance(answer, Prices)
    found = {
        field: _array(f"schemes: the {f'{field} ' * whole}prices of {name!r}", values, axes[field])
        for field, values in (vars(answer) if whole else {"energy": answer}).items()
        if values is not None or field == "energy"
    }
    if case.products:
        found.setdefault("reserve", dispatch.binding.further["reserve_price"].copy())
    if buses > 1:
        found.setdefault("congestion", np.zeros((*by_interval.values(), buses)))
    elif "congestion" in found:
        found["energy"] += found.pop("congestion")[..., 0]
    return Prices(**found)


def _array(whose: str, values: Any, axes: dict[str, int]) -> Floats:
    shape = tuple(axes.values())
    try:
        array = np.asarray(values)
    except ValueError:  # rows of different lengths
        array = np.array(None)
    wanted = f"{whose} must be numbers as [{', '.join(axes)}], here of shape {shape}"
    if array.dtype.kind not in "iuf":
        raise InputError(f"{wanted}, not {f'of type {array.dtype}' if array.ndim else brief(values)}")
    if array.shape not in (shape, (1, *shape[1:])):
        raise InputError(f"{wanted}, not {array.shape}")
    array = np.where(values.mask, np.nan, array) if np.ma.is_masked(values) else array
    if len(wrong := np.argwhere(~(np.abs(array) <= _LARGEST_PRICE))):
        place = ", ".join(f"{axis} {index}" for axis, index in zip(axes, wrong[0], strict=True))
        raise InputError(
            f"{whose} must lie within ±{_LARGEST_PRICE:g}, not {array[tuple(wrong[0])]} at [{place}]"
        )
    return np.array(np.broadcast_to(array, shape), dtype=float)
