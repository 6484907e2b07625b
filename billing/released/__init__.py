"""Keeps every released import path working. The product itself never uses one.

moves.txt is the table, and `hook` serves it. Functions that the product no longer needs are in
`billing.released.wrappers` and `simulator.released`.
"""
