"""Fits: one, many, ranked, simulated and saved."""
