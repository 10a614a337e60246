"""What the scripts share: their arguments and log, and the server that starts them quickly."""
