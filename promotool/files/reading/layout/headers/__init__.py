"""Which row holds the headers, and what each of them stands for."""
