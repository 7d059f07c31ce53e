"""From cells to values: codes, numbers, dates and words, each decided for a whole column."""
