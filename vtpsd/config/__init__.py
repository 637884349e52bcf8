"""The validated settings, and readers for the files that users save."""
