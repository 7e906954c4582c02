"""One reader for each layout of tracks. All give `Samples`, and `../reading.py` chooses among them."""
