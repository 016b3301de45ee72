"""What a question may be about, and how each such subject becomes linear codes for the search."""
