"""What all long work runs on: compiled kernels, limits, worker processes and journals."""
