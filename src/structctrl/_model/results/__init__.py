"""The answers, in the labels of the system that was asked about."""
