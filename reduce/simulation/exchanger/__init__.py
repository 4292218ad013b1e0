"""The model file of an exchanger, and what is made of its response."""
