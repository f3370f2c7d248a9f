"""The web edition: the course's notebooks as static pages, with their widgets recorded."""
