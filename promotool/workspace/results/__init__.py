"""What each promotion sold, cost and earned, beside its plan, and the totals of that."""
