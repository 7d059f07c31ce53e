"""Sets the rows that were read beside what the promo file holds."""
