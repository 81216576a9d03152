"""Dense data as an argument."""
