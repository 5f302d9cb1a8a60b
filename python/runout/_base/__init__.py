"""What every layer uses: errors, checked arguments, files, threads and the version."""
