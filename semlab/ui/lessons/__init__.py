"""The Learn tab: lessons, and the exhibits that they use."""
