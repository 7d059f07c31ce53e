"""Turns text files and workbooks into sheets of cells. Nothing here knows an import kind."""
