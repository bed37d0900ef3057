"""Closing the gap: independent parts, regions, and branch and bound."""
