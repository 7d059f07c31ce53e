"""Creating and changing promotions, one at a time or many at once."""
