"""The key `fluid`."""

FluidSpec = str
