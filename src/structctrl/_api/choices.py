"""The words that a keyword may take. `--help` reads them, so this module imports nothing."""

OBJECTIVES = ("cost", "links", "links_then_cost")
METHODS = ("exact", "fast", "paper")
