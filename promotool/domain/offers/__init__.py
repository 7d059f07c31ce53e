"""What a promotion offers shoppers: its drivers, in figures and in words."""
