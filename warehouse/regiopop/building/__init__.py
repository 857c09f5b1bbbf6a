"""`regiopop build`: what to rerun, running it, and publishing the result."""
