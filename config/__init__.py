"""Settings, URLs, WSGI and the `denkidai` command."""
