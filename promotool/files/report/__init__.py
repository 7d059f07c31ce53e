"""What a report holds, whatever it is printed on, and the same as a workbook."""
