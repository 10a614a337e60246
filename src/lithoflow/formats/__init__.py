"""Files of waveforms, station metadata and events, and the index of local ones."""
