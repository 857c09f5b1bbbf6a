"""What `regiopop.yml` may say, and how it is read."""
