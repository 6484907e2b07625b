"""A year of use, estimated or read from a meter's files. Nothing here touches the database."""
