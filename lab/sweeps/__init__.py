"""Many runs of one scenario: what to vary, the workers, and the table of results."""
