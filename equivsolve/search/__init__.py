"""From relations to constraints, and through the solver to a permutation."""
