"""What every part of the search stands on."""
