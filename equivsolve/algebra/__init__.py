"""Finite fields and linear algebra over them."""
