"""The public functions. Each checks its arguments, runs an algorithm, and labels the answer."""
