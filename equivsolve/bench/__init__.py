"""Run a suite of pairs under limits, beside the peers."""
