"""The plain records behind the public classes: what every layer of the library works with."""
