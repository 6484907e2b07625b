"""Who may have a contract, its dates, and ending it early."""
