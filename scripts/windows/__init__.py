"""The folder that a student on Windows unpacks and double-clicks: building it, and trying it."""
