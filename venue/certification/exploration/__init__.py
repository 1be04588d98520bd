"""Sessions that are generated from a seed, and the search for one that the OMS fails."""
