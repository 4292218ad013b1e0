"""`heatrig plan`: which errors to reduce, and how far, for the uncertainty that is wanted."""
