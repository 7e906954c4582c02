"""The dialog that sets up, runs and plots a sweep."""
