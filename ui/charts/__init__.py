"""Every chart of the application."""
