"""The station-by-station dynamic programme."""
