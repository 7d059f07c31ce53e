"""The tables, warnings and sentences that a forecast hands back."""
