"""The dialogs, one per Designer form."""
