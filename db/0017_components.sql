-- One unit of a display or mixed pack holds so many consumer units of each component.
CREATE TABLE components (
    sku TEXT NOT NULL REFERENCES products,
    component TEXT NOT NULL REFERENCES products,
    quantity REAL NOT NULL CHECK (quantity > 0),
    PRIMARY KEY (sku, component)
) WITHOUT ROWID;
