"""Files of receiver functions that other programs made."""
