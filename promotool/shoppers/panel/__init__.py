"""The household panel as arrays: households, trips, purchases and shelves. It holds no model."""
