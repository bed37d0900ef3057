"""Better solutions with no proof."""
