"""What people ask and see: comparisons, advice, the sales desk and the API."""

import billing  # noqa: F401 (It installs the hook that serves released import paths.)
