"""Qt Designer layouts of the screens and dialogs."""
