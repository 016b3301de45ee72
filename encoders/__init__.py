"""A solver-neutral model of a permutation, and its SAT and CP-SAT encodings."""
