"""Reading and writing files safely, and the notations that they share: WKT and units."""
