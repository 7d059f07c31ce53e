"""From bytes to sheets of cells: text files and workbooks. Nothing here knows an import kind."""
