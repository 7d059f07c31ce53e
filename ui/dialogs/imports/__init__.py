"""The dialogs that import files and undo imports."""
