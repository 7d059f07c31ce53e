"""What the promotion and SKU views show beside the forecast itself."""
