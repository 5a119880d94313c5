"""The terms of the pages. They are both the glossary and the help beside each figure."""

from engine.pricing import SCHEMES

_OF_THE_MARKET = {
    "Binding interval": "The first interval of a window: the only one that is carried out and paid.",
    "Congestion price": "What a full line adds to the price at a bus, or takes from it.",
    "Congestion rent": "What demand pays, less what the units' output is worth at their own buses. A full "
    "line earns it for the operator.",
    "Consumer payment": "What demand pays, after the operator passes on its surplus or its deficit.",
    "Curtailment": "Wind or solar output that was available but not used.",
    "Daily books": "Each calendar day settled alone, from the state that dispatch left at its start.",
    "Day-ahead forecast": "The operator's forecast of a whole day, made the day before. A window trusts its "
    "shape, and carries the present miss forward.",
    "Day-ahead schedule": "The cheapest dispatch of the day-ahead forecast, planned for the whole day at "
    "once.",
    "Day-ahead uplift": "What a unit would have gained at the real-time prices by keeping to its day-ahead "
    "schedule, if anything, day by day.",
    "Degenerate": "Having several equally cheap plans, so that a tiny change of bid moves the dispatch.",
    "End value": "What the operator's plan counts for each MWh left in a battery when the window ends. "
    "Nobody is paid it.",
    "Energy price": "The cost of serving demand at the margin in the binding interval (λ).",
    "Forecast error": "How far the forecast drifts at random with each step ahead, as a share of mean "
    "demand.",
    "LOC": "Lost opportunity cost. The most a unit could have earned at its prices by scheduling itself, "
    "less what it earned by following dispatch.",
    "Make-whole payment": "The textbook payment: enough to cover a unit's loss over the day. It ignores a "
    "missed gain, so it can be zero while the regret remains. Real tariffs differ: the California ISO pays "
    "batteries on deviations from a day-ahead schedule.",
    "Marginal unit": "A unit that is between its limits, and so could give a little more or less.",
    "Net demand": "Demand less wind and solar output. It can be negative.",
    "One-shot dispatch": "A single window over the whole day, with the true demand.",
    "Operator surplus": "What demand pays, less what the units are paid, less the uplift.",
    "Price-maker": "A unit whose bid moves the prices that it is paid.",
    "Price-taker": "A unit whose prices stay as they are, whatever it bids. Under TLMP even a small "
    "battery may not be one, since its price can follow its own bid.",
    "Price volatility": "The standard deviation over the day of the price that demand pays.",
    "R-LMP": "Rolling-window locational marginal price. Every unit is paid the energy price, or in a "
    "network the price at its bus.",
    "Ramping price": "What TLMP adds to a generator's price when a limit on changing its output binds.",
    "Ramping product": "Reserve that must be able to move within one interval. It is not TLMP's ramping "
    "price.",
    "Reserve": "Room that a unit holds above its output (up) or below it (down), ready to move. Here it is "
    "paid for, but never called.",
    "Reserve payment": "What demand pays for the reserve held. It is part of the consumer payment.",
    "Reserve price": "What the last MW of reserve costs for an hour (ρ): the energy profit that its holder "
    "gives up. TLMP pays a battery that, less an SOC part for the storage that must stand behind the MW.",
    "Reserve shortfall": "Required reserve that nobody holds, in MW times hours, at the shortfall price.",
    "Scenarios": "Several equally likely paths of demand that a window plans for at once, in place of one "
    "forecast.",
    "Self-schedule": "What a unit would do if it knew the day's prices and could ignore dispatch.",
    "Shadow price": "How much the plan's cost would fall if a limit were one unit looser.",
    "Shortage and surplus": "Demand that is not met, at the price cap, and output that nobody needs, at the "
    "price floor.",
    "SOC": "State of charge: the energy in a battery, in MWh.",
    "SOC price": "What one more stored MWh is worth to the operator's plan (φ).",
    "TLMP": "Temporal locational marginal pricing. The energy price, less the worth of the stored energy for "
    "a battery, or plus a ramping price for a generator. It leaves no LOC, and a price-taker no gain from a "
    "false bid. A unit that moves its own price can still gain.",
    "Two-settlement revenue": "The day-ahead schedule at day-ahead prices, plus the deviations from it at "
    "the real-time prices.",
    "Uniform price": "One price per interval for everyone.",
    "Uplift": "A payment outside the market that makes up a unit's LOC.",
    "Window": "The few intervals that the operator plans at once, from a forecast.",
}
_OF_SCHEMES = {scheme.label: scheme.about for scheme in SCHEMES.values()}
TERMS = dict(sorted((_OF_SCHEMES | _OF_THE_MARKET).items(), key=lambda term: term[0].casefold()))
