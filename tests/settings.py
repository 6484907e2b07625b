"""The real settings, with a throwaway data folder and static files served from their sources."""

import atexit
import os
import shutil
import tempfile

os.environ["DENKIDAI_DATA_DIR"] = tempfile.mkdtemp(prefix="denkidai-tests-")
atexit.register(shutil.rmtree, os.environ["DENKIDAI_DATA_DIR"], ignore_errors=True)
os.environ["DENKIDAI_RATE_LIMIT"] = "off"

from config.settings import *  # noqa: E402, F403
from config.settings import STORAGES  # noqa: E402

STORAGES["staticfiles"] = {"BACKEND": "django.contrib.staticfiles.storage.StaticFilesStorage"}
WHITENOISE_USE_FINDERS = True
WHITENOISE_AUTOREFRESH = True
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
