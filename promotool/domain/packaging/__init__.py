"""What a pack holds: its content, and the articles in a display."""
