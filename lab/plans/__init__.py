"""Floor plans. A reader in `formats/` gives a `Drawing`, or a `Sheet` whose layers need roles; `plan` assembles it."""
