"""The model file of an annulus, and what is made of its flows."""
