"""The scripts that start the installed app.

A worker process may import them again, so importing one must do nothing.
"""
