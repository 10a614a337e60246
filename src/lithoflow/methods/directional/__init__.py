"""What differs between back-azimuths: a dipping Moho, anisotropy in the crust, or a step."""
