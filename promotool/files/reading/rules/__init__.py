"""From parsed columns to good rows: the rules that span columns and rows, by import kind."""
