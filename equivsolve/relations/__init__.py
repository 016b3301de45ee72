"""Relations between coordinates that every witness preserves."""
