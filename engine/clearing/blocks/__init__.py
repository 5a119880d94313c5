"""The window program's families of columns and rows. Each reads its results after those before it."""

from .balance import Balance
from .block import Block
from .lines import Lines
from .offers import Offers
from .ramps import Ramps
from .reserves import Reserves
from .stored_energy import StoredEnergy

BLOCKS: list[type[Block]] = [Offers, StoredEnergy, Ramps, Balance, Lines, Reserves]
