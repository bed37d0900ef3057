"""What every layer shares: errors, checks on arguments, patterns, and the deadline."""

import logging

logging.getLogger("structctrl").addHandler(logging.NullHandler())
