"""The main window, its menus and its Go to box."""
