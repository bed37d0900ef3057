"""What every layer shares: errors, patterns as index arrays, and the deadline."""

import logging

logging.getLogger("structctrl").addHandler(logging.NullHandler())
