import re


def own_total(page):
    """Return the total in a comparison's row for the current plan."""
    row = page.partition('<span class="badge accent">')[0].rpartition("<summary>")[2]
    return int(re.search(r"¥([\d,]+)", row)[1].replace(",", ""))
