"""What users hold: systems going in and results coming out, in their own labels."""
