"""Starts the application, and sets up crash reports and garbage collection for it."""
