"""Sort a collection of codes into equivalence classes."""
