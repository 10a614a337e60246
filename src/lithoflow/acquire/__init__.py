"""From services and files to windows: selection, sensors and cutting."""
