"""The billing rules. Standard library only: no Django, no clock, no I/O.

Comments cite the supply terms by the keys that docs/rule-book.md explains: SE, RZ, CH, TP and HV.
"""
