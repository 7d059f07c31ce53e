"""Loading: the weeks in which a retailer orders the extra volume of a promotion."""
