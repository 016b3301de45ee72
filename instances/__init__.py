"""Shipped pairs of codes, and seeded generators of their families."""
