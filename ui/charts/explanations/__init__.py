"""Charts that explain a figure cause by cause."""
