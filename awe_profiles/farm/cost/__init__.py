"""What a farm costs, from the bottom up."""
