"""What the steps share: features, sizes, bounds on distance, domains, interpolation of heights, and progress."""
