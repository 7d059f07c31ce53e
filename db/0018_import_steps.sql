-- The steps that a planner chose for a layout, as JSON, beside what they said of its columns.
ALTER TABLE import_mappings ADD COLUMN steps TEXT NOT NULL DEFAULT '{}';
