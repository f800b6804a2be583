"""`stippler studio`: a local page that is a thin face on the pipeline, as the command line is."""
