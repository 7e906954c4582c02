"""What animals meet: solids, predators and painted areas."""
