"""Lab > Fit to tracks."""
