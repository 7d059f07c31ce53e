"""The household panel as arrays: households, trips, purchases, shelves and hold-out splits."""
