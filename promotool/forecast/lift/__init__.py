"""What promotions do on the shop floor: the lift, the dip after it, and cannibalization."""
