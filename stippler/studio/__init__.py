"""`stippler studio`: a local page that is a thin face on the pipeline, as the command line is."""

USUAL_PORT = 8471  # a browser keeps a page's settings by its port, so it should seldom change
