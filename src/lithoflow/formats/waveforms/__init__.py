"""Waveform files, and the index of local ones."""
