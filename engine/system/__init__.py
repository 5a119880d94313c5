"""A case's units, bids and network as arrays, which every later stage reads."""
