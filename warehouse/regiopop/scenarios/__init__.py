"""The scenario language, from the project file or a spreadsheet to flat tables."""
