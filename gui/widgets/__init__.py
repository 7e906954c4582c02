"""Controls, layouts and looks that panels and dialogs share."""
