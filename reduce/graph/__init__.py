"""Quantities, steps, safe expressions and their evaluation."""
