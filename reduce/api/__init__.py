"""What a program calls. Nothing is imported here, so that `heatrig --help` need not load NumPy."""
