"""Choosing what to learn about two sides next, and how long to search in between."""
