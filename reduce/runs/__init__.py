"""From the tables of a series to its runs: each input's value, errors and cells."""
