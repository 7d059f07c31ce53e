"""Runs long work on a thread or in a child process, and shows its progress."""
