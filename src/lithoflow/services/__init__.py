"""Web services: HTTP, FDSN, providers, routing, credentials, and the download cache."""
