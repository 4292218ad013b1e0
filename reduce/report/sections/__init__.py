"""The sections of a study's report. Each takes the Draft and gives its blocks, or none if it has nothing."""
