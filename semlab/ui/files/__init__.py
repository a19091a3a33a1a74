"""Files on their way in and out of the window, and work that is kept across a reload."""
