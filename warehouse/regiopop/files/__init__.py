"""From a file in any format and layout to a long table of text."""
