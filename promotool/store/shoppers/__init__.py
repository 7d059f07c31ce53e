"""The household panel, and the shopper models that were fitted to it."""
