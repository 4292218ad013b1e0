"""The checks of a study's entries, of its experiment, and of its fits and comparisons."""
