"""Work off the GUI thread: the runs, the commands that reach them, and long tasks."""
