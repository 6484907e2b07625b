"""The real settings for the browser's server, with quick logins and less garbage collection."""

import gc

from django.conf import global_settings

from config.settings import *  # noqa: F403

# The real hashers stay, because the first account was made with them.
PASSWORD_HASHERS = [
    "django.contrib.auth.hashers.MD5PasswordHasher",
    *global_settings.PASSWORD_HASHERS,
]
gc.set_threshold(100_000, 10, 10)
