"""The search for a permutation: the solver, and the propagators that feed it clauses."""
