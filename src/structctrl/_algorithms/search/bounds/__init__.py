"""Lower bounds, and the choices that they rule out."""
