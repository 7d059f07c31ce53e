"""The dialogs that edit master data and delete history."""
