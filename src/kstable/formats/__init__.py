"""Files in and out. Reading takes four steps: open, detect, apply, doubt."""
