"""The small toolkit that widgets are made with, and its front end."""
