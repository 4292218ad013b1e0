"""Fits whose intervals include the errors that all runs share, and comparisons with them."""
