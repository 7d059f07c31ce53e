-- JSON: the rows and units in the file, what was left out and why, and the weeks before and after.
ALTER TABLE imports ADD COLUMN reconciliation TEXT;
