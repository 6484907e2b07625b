"""What people ask and see: comparisons, advice, the sales desk and the API."""
