"""The pictures of one shot, and of many."""
