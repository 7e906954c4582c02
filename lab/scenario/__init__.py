"""The description of a run: its schema, events and file, and the presets that ship."""
