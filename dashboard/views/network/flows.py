"""A day's prices and flows, and what they say in words."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from charts.clock import Clock
from dashboard.words import text
from engine import Network, Run
from engine.arrays import Floats, Indices

from .layout import nearest_first

_NOISE = 1e-7  # of the day's largest price


@dataclass(frozen=True)
class Flows:
    """Arrays are [interval, bus] or [interval, line]."""

    network: Network
    hours: float
    price: Floats
    demand: Floats
    shortage: Floats
    flow: Floats
    shadow_price: Floats  # exactly 0 unless the line's limit binds
    noise: float  # prices closer than this are the same

    @classmethod
    def of(cls, day: Run) -> Flows:
        plan, network = day.dispatch.binding, day.case.network
        assert network is not None
        price, shadow_price = plan.bus_price[0], plan.line_price[0]
        noise = _NOISE * float(np.abs(price).max())
        return cls(
            network,
            day.case.hours,
            price,
            day.dispatch.fleet.grid.shares(0, len(price)) * day.dispatch.days.realised[0, : len(price), None],
            plan.bus_shortage[0],
            plan.flow[0],
            np.where(np.abs(shadow_price) > noise, shadow_price, 0.0),
            noise,
        )

    @property
    def rent(self) -> Floats:
        return self.hours * self.flow * self.shadow_price

    def weight(self) -> Floats:
        """How much each line matters: its rent, or for a line with a limit of 0, its shadow price."""
        return np.abs(self.shadow_price) * np.maximum(np.abs(self.flow), 1e-9)

    def lines_by_weight(self) -> list[int]:
        """The lines that fill first, and after them those that come closest."""
        least, most = np.reshape([line.flow_range for line in self.network.lines], (-1, 2)).T
        limits, mw = np.abs(np.where(self.flow >= 0, most, least)), np.abs(self.flow)
        loading = (mw / np.where(limits, limits, np.inf)).max(axis=0)
        return np.lexsort((-mw.max(axis=0), -loading, -self.weight().sum(axis=0))).tolist()

    def widest_interval(self, interest: Floats) -> int:
        """When prices differ most between buses; of such times, the first with the most `interest`."""
        spread = np.ptp(self.price, axis=1)
        return int(np.where(spread >= spread.max() - self.noise, interest.round(6), -np.inf).argmax())

    def is_uniform(self, interval: int) -> bool:
        return bool(np.ptp(self.price[interval]) <= self.noise)

    def joined(self, one: int, other: int) -> bool:
        """Whether lines lead from one bus to the other."""
        buses = self.network.buses
        return buses[other].name in nearest_first(self.network, [buses[one].name])

    def ends(self, interval: int, line: int) -> tuple[str, str]:
        """The buses that power goes from and to, or would if the line let it."""
        found = self.network.lines[line]
        forward = self._is_forward(interval, line)
        return (found.from_bus, found.to_bus) if forward else (found.to_bus, found.from_bus)

    def limit(self, interval: int, line: int) -> float | None:
        """The most MW that the line can carry in the direction of its `ends`."""
        least, most = self.network.lines[line].flow_range
        mw = most if self._is_forward(interval, line) else -least
        return None if np.isinf(mw) else mw

    def is_forced(self, interval: int, line: int) -> bool:
        """Whether its limit makes the line carry more than the plan would like."""
        flow = self.flow[interval, line]
        return bool(flow * self.shadow_price[interval, line] < 0) and not text.is_zero(flow)

    def _is_forward(self, interval: int, line: int) -> bool:
        flow = self.flow[interval, line]
        return bool((self.shadow_price[interval, line] if text.is_zero(flow) else flow) >= 0)


def bus_label(name: str) -> str:
    """A bare number would read as a figure."""
    return f"bus {name}" if name.isdecimal() else name


def explanation(flows: Flows, clock: Clock, interval: int) -> str:
    """Markdown that says which line splits the prices in an interval, and what rent it earns."""
    return _prices(flows, clock, interval) + _unserved(flows, interval)


def _prices(flows: Flows, clock: Clock, interval: int) -> str:
    price, buses = flows.price[interval], flows.network.buses
    start = f"At {clock.time(interval)} power" if clock.intervals > 1 else "Power"
    if flows.is_uniform(interval):
        split = int((np.ptp(flows.price, axis=1) > flows.noise).sum())
        others = f" Prices split in {split:,} of the {clock.intervals:,} intervals." if split else ""
        hint = " Lower a line's limit to split the price." if flows.network.lines else ""
        return (
            f"**{start} costs {text.price(price[0])} at every bus, because no line holds it back.**"
            f"{others or hint}"
        )
    dear, cheap = (_bus(buses[number].name) for number in (price.argmax(), price.argmin()))
    gap = f"{start} costs {text.price(price.max())} at {dear} and {text.price(price.min())} at {cheap}"
    full = np.flatnonzero(flows.shadow_price[interval])
    apart = f"**{gap}, because no line joins them.** Each island has its own price."
    if not full.size:
        return apart
    full = full[np.argsort(-flows.weight()[interval, full], kind="stable")]
    names = [flows.network.lines[line].name for line in full]
    cause = f"line {text.names(names)} is" if len(full) == 1 else f"lines {text.names(names, 3)} are"
    forced = any(flows.is_forced(interval, line) for line in full.tolist())
    cause += " at a limit" if forced else " full"
    first = f"Line {text.plain(names[0])} {'matters' if forced else 'earns the'} most. It"
    subject = "It" if len(full) == 1 else first
    rent = _rent(flows, interval, full[0])
    if not flows.joined(int(price.argmax()), int(price.argmin())):
        return f"{apart} Besides, {cause}. {subject} {rent}"
    return f"**{gap}, because {cause}.** {subject} {rent}{_loop(flows, interval, full)}"


def _rent(flows: Flows, interval: int, line: int) -> str:
    source, sink = map(_bus, flows.ends(interval, line))
    mw, worth = text.number(abs(flows.flow[interval, line])), abs(flows.shadow_price[interval, line])
    period = "this hour" if flows.hours == 1 else f"these {text.number(60 * flows.hours)} minutes"
    if flows.is_forced(interval, line):
        return (
            f"must carry {mw} MW from {source} to {sink}. Carrying less would save {text.price(worth)}, its "
            f"**shadow price**, so in {period} its **rent** is {text.money(flows.rent[interval, line])}."
        )
    return (
        f"carries its limit of {mw} MW from {source} to {sink}. More room on it would save "
        f"{text.price(worth)}, its **shadow price**, so in {period} it earns a **rent** of "
        f"{text.money(flows.rent[interval, line])}."
    )


def _loop(flows: Flows, interval: int, full: Indices) -> str:
    """The gap across a lone full line is its shadow price times its share of a transfer between its ends."""
    if len(full) > 1 or any(line.reactance is None for line in flows.network.lines):
        return ""
    line, numbers = flows.network.lines[full[0]], flows.network.bus_numbers()
    gap = flows.price[interval, numbers[line.to_bus]] - flows.price[interval, numbers[line.from_bus]]
    share = gap / flows.shadow_price[interval, full[0]]
    if not 0.005 < share < 0.995:
        return ""
    return (
        f" The price gap across it is less than that shadow price, as {text.share(1 - share)} of the power "
        "between its ends takes other paths."
    )


def _unserved(flows: Flows, interval: int) -> str:
    shortage = flows.shortage[interval]
    short = [
        bus_label(bus.name)
        for bus, mw in zip(flows.network.buses, shortage, strict=True)
        if not text.is_zero(mw)
    ]
    if not short:
        return ""
    return f" {text.number(shortage.sum())} MW go unserved at {text.names(short, 3)}, at the price cap."


def _bus(name: str) -> str:
    return text.plain(bus_label(name))
