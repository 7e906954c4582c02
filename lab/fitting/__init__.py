"""Fits a model's parameters to tracks, by a synthetic likelihood.

`problem` joins a `recording` to a scenario, through `scales` and an `arena`. `simulating` makes the model's own
tracks, and `measures` sums up both kinds. `search` narrows the `unknowns` in rounds, each of which ends in a
`posterior`. `verdict` then compares free runs with the recording.
"""
