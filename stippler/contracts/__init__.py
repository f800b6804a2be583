"""What plugins implement, and the plain data that passes between them and the host."""
