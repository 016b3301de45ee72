"""Taking a side apart into cores, and putting answers for the cores together."""
