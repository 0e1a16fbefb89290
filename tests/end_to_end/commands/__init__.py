"""What each command takes, does and refuses."""
