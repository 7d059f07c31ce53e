"""Parses cells as codes, numbers, dates and words, with each format decided for a whole column."""
