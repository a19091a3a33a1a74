"""What can be said once there are draws: summaries, checks of fit, and notes."""
