"""Small tools that know nothing of the way from file to bytes."""
