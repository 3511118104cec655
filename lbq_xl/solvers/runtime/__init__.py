"""The incumbent and the bounds, the deadline, worker processes, and which methods run."""
