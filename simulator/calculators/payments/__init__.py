"""Due dates, interest and deposits."""
