"""The public results. Each is a thin face on the record of the same name in `records`."""
