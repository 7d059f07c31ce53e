"""The dialogs for the plan's versions and scenarios."""
