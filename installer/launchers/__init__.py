"""What starts the installed app. A worker process may import these again, so that does nothing."""
