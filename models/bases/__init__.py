"""The classes that models derive from, one for each kind of model."""
