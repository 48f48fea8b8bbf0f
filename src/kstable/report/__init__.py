"""Terminal text, the HTML page and plots."""
