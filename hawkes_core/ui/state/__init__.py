"""What the app remembers for each user: events, fits and running jobs."""
