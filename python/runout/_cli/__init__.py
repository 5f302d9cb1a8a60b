"""The `runout` command: flags and exit statuses."""
