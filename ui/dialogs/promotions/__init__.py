"""The dialogs that enter, copy and vary a promotion."""
