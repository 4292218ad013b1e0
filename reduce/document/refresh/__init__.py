"""Bringing the live pieces of an author's own Word file up to date.

`update.py` is one refresh on one screen. Nothing is removed unless heatrig wrote it and the author has
not touched it, and what cannot be made current is marked.
"""
