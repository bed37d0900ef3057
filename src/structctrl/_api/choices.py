"""The words that a keyword may take. `--help` reads them, so this module imports nothing."""

OBJECTIVES = ("cost", "links", "links_then_cost")
METHODS = ("exact", "fast", "paper")
MODELS = ("matching", "feedback", "dominating", "switchboard")
LOSSES = ("link", "input", "output")
VIEWS = ("auto", "network", "components", "pattern")
