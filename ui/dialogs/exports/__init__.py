"""The dialogs that export the forecast and save trade documents."""
