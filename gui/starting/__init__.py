"""What happens around the window's start: the graphics driver, the log and preparing models."""
