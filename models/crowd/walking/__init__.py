"""The laws that turn a route into a step, and the fear that both carry along."""
