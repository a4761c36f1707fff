"""What every package uses: errors, limits, progress, caches, threads and declared parameters."""
