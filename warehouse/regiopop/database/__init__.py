"""The warehouse file: reading it, recording what it was built from, and replacing it safely."""
