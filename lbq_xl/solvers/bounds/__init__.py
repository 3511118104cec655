"""Costs that no plan is below."""
