"""What Excel calls, and the template that calls it."""
