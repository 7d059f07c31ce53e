"""Nested Factorization (Donnelly, Ruiz, Blei and Athey 2019), piece by piece."""
