"""The queue of background threads that serves the dashboard."""
