"""What users ask of one pair: a witness, all of them, the cheapest, or the group."""
