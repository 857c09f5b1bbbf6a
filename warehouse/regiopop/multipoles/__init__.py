"""The files of MULTIPOLES (Kupiszewska & Kupiszewski 2010, appendices A and B)."""
