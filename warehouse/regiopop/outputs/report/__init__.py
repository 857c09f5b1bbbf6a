"""`regiopop report`: one HTML file with the results, which needs nothing else to be read."""
