"""The values that users hold, and how each is shown: as text, HTML or JSON."""
