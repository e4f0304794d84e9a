"""HTTP routes, the command line, the web page and pictures."""
