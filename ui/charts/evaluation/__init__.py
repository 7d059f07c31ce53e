"""Charts that hold a model's figures against what happened."""
