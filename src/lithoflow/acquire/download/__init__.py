"""Fetching a station from data centres, through `services`."""
