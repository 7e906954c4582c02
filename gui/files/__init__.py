"""Files that enter and leave the window: scenarios, imports, exports and recordings."""
