"""Reads a retailer's price table, as copied from its page or PDF.

`words` splits each line, `rows` puts each price with its label, `entries` says what a row means,
and `reading` joins the entries into prices. A price is taken only if its whole label is known.
"""
