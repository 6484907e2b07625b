"""Reads meter files. No message quotes a cell, which could be a customer's number or address."""

from simulator.usage.meter_files.files import MAX_FILES, read_meter_file, read_meter_files

__all__ = ["MAX_FILES", "read_meter_file", "read_meter_files"]
