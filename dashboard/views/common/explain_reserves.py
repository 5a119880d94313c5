"""One interval's reserves in words. A case without any gets none."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from dashboard.words.text import difference, money, number, plain
from engine import Run
from engine.arrays import Flags, Floats


class ReserveWords:
    """`bids` has, for each unit that is inside a step of its curves, that step's leg and bid."""

    def __init__(self, day: Run, interval: int, bids: dict[int, tuple[int, float]]) -> None:
        self.fleet, self.plan = day.dispatch.fleet, day.dispatch.binding
        self.interval, self.bids = interval, bids
        self.no_mw, self.no_price = 1e-9 * self.fleet.typical_mw, 1e-10 * self.fleet.typical_price

    def _now(self, name: str, product: int) -> Floats:
        return self.plan.further[name][0, self.interval, product]

    def paragraphs(self, unit: int) -> list[str]:
        return [
            f"**The {product.name} reserve price** is {money(float(self._now('reserve_price', place)))} for "
            f"a MW for an hour{self._why(place)} {self._paid(place, unit)}"
            for place, product in enumerate(self.fleet.products)
        ]

    def limits(self) -> Iterator[tuple[str, Flags]]:
        """Each kind of limit on reserve, and the units that it holds back."""
        for place, product in enumerate(self.fleet.products):
            held, backing = self._now("reserve_mw", place), self._now("backing_price", place)
            yield (
                f"Out of room for {product.name} reserve",
                self._now("headroom_price", place) > self.no_price,
            )
            at_most = (held > self.no_mw) & (held > product.most_mw - self.no_mw)
            yield f"At the limit of {product.name} reserve", at_most
            unbacked = np.r_[np.zeros(self.fleet.generator_count), backing] > self.no_price
            yield f"Out of {_backing(product.sign)} for {product.name} reserve", unbacked

    def _why(self, place: int) -> str:
        product, held = self.fleet.products[place], self._now("reserve_mw", place)
        if (short := float(self._now("shortfall_mw", place))) > self.no_mw:
            return f": the shortfall price, since {number(short)} MW of the requirement is not met."
        if self._now("reserve_price", place) <= self.no_price:
            if held.sum() <= self.no_mw:
                return ": none is held."
            return f": the {number(held.sum())} MW held cost no unit any energy profit."
        marginal = np.flatnonzero((held > self.no_mw) & (held < product.most_mw - self.no_mw)).tolist()
        if not marginal:
            return ". Every unit holds none, or all that it may. So the tie rule chooses the price."
        # The plainest story: a unit whose bid gives its profit, and one with no SOC part.
        unit = min(marginal, key=lambda unit: (unit not in self.bids, self._soc_part(place, unit)))
        return f". {self._given_up(place, unit)}"

    def _own_price(self, place: int, unit: int) -> float:
        return float(self.plan.reserve_prices(self.fleet)[0, self.interval, place, unit])

    def _soc_part(self, place: int, unit: int) -> float:
        part = difference(float(self._now("reserve_price", place)), self._own_price(place, unit))
        return part if part > self.no_price else 0.0

    def _given_up(self, place: int, unit: int) -> str:
        """ρ = η + the SOC part, for a unit that holds some reserve and may hold more."""
        fleet, room, reasons = self.fleet, self._own_price(place, unit), []
        if room > self.no_price:
            reasons.append(self._for_room(place, unit, room))
        if part := self._soc_part(place, unit):
            reasons.append(f"ties up {_backing(fleet.products[place].sign)} worth {money(part)}")
        held = number(self._now("reserve_mw", place)[unit])
        return f"{plain(fleet.names[unit])} holds {held} MW, and its last MW {', and '.join(reasons)}."

    def _for_room(self, place: int, unit: int, room: float) -> str:
        if unit not in self.bids:
            return f"takes the last of its room, which the plan values at {money(room)}"
        (leg, bid), sign = self.bids[unit], self.fleet.products[place].sign
        tlmp = float(self.plan.leg_prices(self.fleet)[0, self.interval, leg])
        profit = sign * difference(tlmp, bid)
        verb = "sell" if self.fleet.direction[leg] > 0 else "charge"
        more = "less" if sign * self.fleet.direction[leg] > 0 else "more"
        said = (
            f"makes it {verb} a MW {more}, at its TLMP of {money(tlmp)} against its bid of {money(bid)}. "
            f"So it {'gives up' if profit >= 0 else 'gains'} {money(abs(profit))} of energy profit"
        )
        for other, product in enumerate(self.fleet.products):
            if other != place and self._now("headroom_price", other)[unit] > self.no_price:
                said += f", and loses room for {product.name} reserve worth {money(difference(room, profit))}"
        return said

    def _paid(self, place: int, unit: int) -> str:
        name, product = plain(self.fleet.names[unit]), self.fleet.products[place]
        if not product.most_mw[unit]:
            return f"{name} cannot hold any."
        held = f"{name}'s {number(self._now('reserve_mw', place)[unit])} MW"
        if not (part := self._soc_part(place, unit)):
            no_part = ", with no SOC part" * (unit >= self.fleet.generator_count)
            return f"Both schemes pay that for {held}{no_part}."
        price, own = float(self._now("reserve_price", place)), self._own_price(place, unit)
        return (
            f"R-LMP pays that for {held}. TLMP takes off an SOC part, for the {_backing(product.sign)} "
            f"behind each MW: {money(price)} − {money(part)} = **{money(own)}**."
        )


def _backing(sign: float) -> str:
    return "stored energy" if sign > 0 else "empty storage"
