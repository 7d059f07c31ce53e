"""The system's own small dialogs: file choosers and message boxes."""
