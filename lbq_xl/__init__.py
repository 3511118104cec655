"""Balance an assembly line and choose its quality tests, for the least cost per unit."""
