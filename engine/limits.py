"""The stated limits. docs/case-file.md lists them."""

MAX_UNITS = 2_000
MAX_INTERVALS = 110_000  # a leap year of five-minute intervals is 105,408
MAX_WINDOW = 1_440  # a day of one-minute intervals
MAX_MINUTES = 10_080  # a week
MAX_STEPS = 20
MAX_SCENARIOS = 50
MAX_BUSES = 5_000
MAX_LINES = 10_000
MAX_NAME_LENGTH = 200
MAX_CASE_BYTES = 50_000_000
MAX_DAYS = 1_000_000
MAX_DAY_NUMBER = 2**32 - 1

# Beyond these, double precision cannot tell a tie from a difference.
MAX_MW = 1e9
MAX_PRICE = 1e9
MIN_EFFICIENCY = 0.01
MAX_FRACTION = 100.0
MIN_REACTANCE, MAX_REACTANCE = 1e-12, 1e9

# Products of the limits above that no machine could hold.
MAX_RESULT_VALUES = 250_000_000  # days x intervals x (units, buses and lines) held at once
MAX_PROGRAM_SIZE = 3_000_000  # intervals of all scenarios x bid steps in one linear program
MAX_PMP_WORK = 1_000_000_000  # intervals squared x bid steps
MAX_MEMORY_GB = 8  # for one job in one process, as studies/memory.py estimates it
