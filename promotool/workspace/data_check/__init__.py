"""Checking the data, and putting it right: corrections, exclusions, renaming and removing."""
