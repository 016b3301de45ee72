"""Permutation groups: orbits, stabilisers and cosets."""
