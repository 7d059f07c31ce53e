"""Bringing files into the promo file: the preview, the merge with what it holds, the commit.

Reading the files themselves is for `files.reading`.
"""
