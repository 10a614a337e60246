"""Checking a station's clock against its P arrivals."""
