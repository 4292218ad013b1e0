"""Write a result to disk."""
