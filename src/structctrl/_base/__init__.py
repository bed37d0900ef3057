"""What every layer shares: errors, patterns as index arrays, and the deadline."""
