"""The demand plan of the file: reading it, typing over it, its reports, and what changed."""
