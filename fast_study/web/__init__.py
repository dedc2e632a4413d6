"""What every page shares: the menu, form helpers and template tags."""
