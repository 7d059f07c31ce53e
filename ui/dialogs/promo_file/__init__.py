"""Creating, opening and restoring a promo file."""
