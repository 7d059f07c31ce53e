"""Products, retailers and settings, and the renaming of their codes."""
