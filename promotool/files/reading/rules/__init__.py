"""Turns parsed columns into good rows, by each import kind's rules across columns and rows."""
