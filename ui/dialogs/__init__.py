"""The dialogs, by subject. Each has a Designer form."""
