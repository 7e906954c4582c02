"""The measures of a fit. Real and simulated tracks go through the same code."""
