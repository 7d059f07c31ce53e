"""The screens, one per Designer form."""
