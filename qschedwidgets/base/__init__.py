"""What every layer needs: errors, limits, progress and careful file access."""
