"""The report for the monthly meeting, a module for each section. Nothing here changes the file."""
