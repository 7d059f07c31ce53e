"""What the date does to normal sales: seasons, feasts, events and the time of the month."""
