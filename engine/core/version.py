"""The release, and the versions of the two file formats."""

VERSION = "0.3.0"
STUDY_FORMAT = 1
DESIGN_FORMAT = 1
