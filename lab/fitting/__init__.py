"""Fits a model's parameters to tracks, by a synthetic likelihood.

`problem` joins a recording to a scenario, through `staging`. `simulating` makes the model's own tracks, and
`measuring` sums up both kinds. `search` narrows the unknowns in rounds, each of which ends in an `inference`.
`verdict` then compares free runs with the recording.
"""
