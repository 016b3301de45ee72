"""Canonical forms. docs/canon.md defines version 1, which must never change.

So no constant here is for tuning unless it says so, and the same holds for the relations that the
form uses. tests/canon pins them all.
"""
