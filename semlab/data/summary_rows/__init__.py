"""Rows of means, sums or counts among the rows of people, which are told by their arithmetic."""
