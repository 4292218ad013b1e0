"""Reports for people: one document model, several writers."""
