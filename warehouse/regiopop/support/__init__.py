"""What every other package needs: errors, paths, notes, progress and digests."""
