"""Shipped pairs of codes, and seeded generators of their families."""

from pathlib import Path

from equivsolve.instances.classical import (
    bch_code,
    generalised_reed_solomon_code,
    hamming_code,
    pless_code,
    power_function_code,
    quadratic_residue_code,
    reed_muller_code,
    reed_solomon_code,
)
from equivsolve.instances.combinatorial import formula_code, random_formula, steiner_code
from equivsolve.instances.functions import disguise_function, power_function
from equivsolve.instances.graphs import (
    bicycle_codes,
    cfi_codes,
    hypergraph_product_codes,
    planar_bicycle_codes,
    surface_codes,
    toric_codes,
)
from equivsolve.instances.quantum import disguise_stabiliser, random_stabiliser_code
from equivsolve.instances.sampling import doubly_even_code, ldpc_code, random_code, self_dual_code
from equivsolve.instances.transforms import direct_sum, disguise, near_miss

SUITE = Path(__file__).parent / "suite"
"""The folder of the shipped suite."""

__all__ = [
    "SUITE",
    "bch_code",
    "bicycle_codes",
    "cfi_codes",
    "direct_sum",
    "disguise",
    "disguise_function",
    "disguise_stabiliser",
    "doubly_even_code",
    "formula_code",
    "generalised_reed_solomon_code",
    "hamming_code",
    "hypergraph_product_codes",
    "ldpc_code",
    "near_miss",
    "planar_bicycle_codes",
    "pless_code",
    "power_function",
    "power_function_code",
    "quadratic_residue_code",
    "random_code",
    "random_formula",
    "random_stabiliser_code",
    "reed_muller_code",
    "reed_solomon_code",
    "self_dual_code",
    "steiner_code",
    "surface_codes",
    "toric_codes",
]
