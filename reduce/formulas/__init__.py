"""A spreadsheet's formulas as steps of the graph, and their mistakes. No file format is known here."""
