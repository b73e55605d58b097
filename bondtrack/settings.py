"""Settings. With no environment variables set, BondTrack is one bench: SQLite, and jobs in threads."""

import gc
import os
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from bondtrack import __version__, environment

# At the default of 700, a page of a few thousand rows has the collector walk every imported module.
gc.set_threshold(50_000)
# No matrix here is large enough to gain from threads, which NumPy and SciPy would each start in every process.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

PACKAGE_DIR = Path(__file__).resolve().parent
DATA_DIR, SECRET_KEY = environment.data_folder()
ATTACHMENTS_DIR = DATA_DIR / "attachments"
PACKAGES_DIR = DATA_DIR / "packages"
DATABASES = {"default": environment.database(DATA_DIR)}
TIME_ZONE = environment.time_zone()
ALLOWED_HOSTS = [
    "127.0.0.1",
    "localhost",
    "[::1]",
    *os.environ.get("BONDTRACK_ALLOWED_HOSTS", "").replace(",", " ").split(),
]

REDIS_URL = environment.redis_url()
if REDIS_URL:
    import_module("bondtrack.celery")  # here, because every process that writes sends nudges

WEBHOOKS_ALLOWED_NETWORKS = environment.networks("BONDTRACK_WEBHOOKS_ALLOW_PRIVATE")

# Behind a proxy that ends TLS and sets X-Forwarded-Proto and X-Forwarded-For.
BEHIND_HTTPS = environment.flag("BONDTRACK_HTTPS")
if BEHIND_HTTPS:
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    SECURE_REDIRECT_EXEMPT = ["^healthz$"]
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True

# Each may import only those before it.
APPS = [
    "process.ledger",
    "process.web",
    "process.people",
    "process.attachments",
    "process.recipes",
    "process.qualifications",
    "process.fleets",
    "process.supplies",
    "process.travelers",
    "process.quality",
    "process.coupons",
    "process.imports",
    "process.lookup",
    "process.feed",
    "analytics.verdicts",
    "analytics.limits",
    "analytics.releases",
    "analytics.control",
    "analytics.tracing",
    "analytics.dossiers",
    "analytics.calculators",
    "analytics.overview",
]
INSTALLED_APPS = [
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "django_htmx",
    "rest_framework",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    *APPS,
]

# Background jobs: each is a `process.ledger.jobs.Job`.
JOBS: list[str] = [
    "analytics.limits.snapshots.JOB",
    "analytics.releases.flags.JOB",
    "analytics.control.signal_search.JOB",
    "process.feed.deliveries.JOB",
    "analytics.dossiers.packages.building.JOB",
    "process.imports.uploads.JOB",
    "process.attachments.orphans.JOB",
]

# What `bondtrack verify` runs. Each gives a sentence, or raises `process.ledger.verification.Difference`.
VERIFICATIONS = [
    "process.ledger.verification.verify_chain",
    "process.ledger.verification.verify_rows",
    "process.attachments.verification.verify_files",
    "process.travelers.verification.verify_travelers",
    "analytics.limits.verification.verify_snapshots",
]

MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "bondtrack.logs.RequestLogMiddleware",
    "process.web.security.content_security_policy",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "process.web.problems.ClosingSlashMiddleware",
    "process.web.problems.RefusalMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
]
ROOT_URLCONF = "bondtrack.urls"
WSGI_APPLICATION = "bondtrack.wsgi.application"
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
USE_I18N = False

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        # The wheel holds the templates inside the package; a checkout holds them beside it.
        "DIRS": [next(filter(Path.is_dir, [PACKAGE_DIR / "templates", PACKAGE_DIR.parent / "templates"]))],
        "APP_DIRS": True,
        "OPTIONS": {
            "builtins": ["django.templatetags.static", "process.web.templatetags.bondtrack"],
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "bondtrack.navigation.context",
            ],
        },
    }
]

STATIC_URL = "/static/"
_plotly = Path(str(find_spec("plotly").origin)).parent  # type: ignore[union-attr]
STATICFILES_DIRS = [PACKAGE_DIR / "static", ("plotly", _plotly / "package_data")]
# Served straight from the installed packages, so there is no step that collects them.
WHITENOISE_USE_FINDERS = True

AUTH_USER_MODEL = "people.User"
AUTHENTICATION_BACKENDS = ["process.people.authentication.PasswordBackend"]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator"},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
]
LOGIN_URL = LOGOUT_REDIRECT_URL = "sign-in"
LOGIN_REDIRECT_URL = "home"
SESSION_COOKIE_AGE = 12 * 3600  # a long shift, counted from sign-in
CSRF_FAILURE_VIEW = "process.web.problems.stale_form"

DATA_UPLOAD_MAX_MEMORY_SIZE = 10 * 2**20
DATA_UPLOAD_MAX_NUMBER_FIELDS = 10_000
DATA_UPLOAD_MAX_NUMBER_FILES = 200
UPLOAD_LIMIT_BYTES = 100 * 2**20
FILE_UPLOAD_HANDLERS = [
    "django.core.files.uploadhandler.MemoryFileUploadHandler",
    "process.attachments.uploads.StagingHandler",
]

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "process.people.authentication.BearerAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["rest_framework.permissions.IsAuthenticated"],
    "DEFAULT_SCHEMA_CLASS": "process.web.schema.Schema",
    "EXCEPTION_HANDLER": "process.web.problems.api_exception_handler",
}
SPECTACULAR_SETTINGS = {
    "TITLE": "BondTrack",
    "DESCRIPTION": (
        "Travelers, coupons and fleet strength limits for pads bonded to large optics. Send a token as "
        "`Authorization: Bearer TOKEN`. Later releases may add routes, members and values: ignore those that you "
        "don't know. The examples are made up."
    ),
    "VERSION": __version__,
    "SCHEMA_PATH_PREFIX": "/api/v1/",
    # Choices stay inline. Named ones clash between apps, and a clash renames them under generated clients.
    "POSTPROCESSING_HOOKS": ["process.web.schema.add_problems", "bondtrack.openapi.examples.add_examples"],
    "ENUM_GENERATE_CHOICE_DESCRIPTION": False,
    "SERVE_PERMISSIONS": ["rest_framework.permissions.IsAuthenticated"],
    "AUTHENTICATION_WHITELIST": ["process.people.authentication.BearerAuthentication"],
    "SWAGGER_UI_DIST": "SIDECAR",
    # A deep link would sit inside its operation's button, which a screen reader cannot use.
    "SWAGGER_UI_SETTINGS": {"deepLinking": False, "docExpansion": "none", "validatorUrl": None},
}

LOGGING: dict[str, Any] = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"json": {"()": "bondtrack.logs.JSONFormatter"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "json"}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {
        "django": {"level": "WARNING"},
        "django.request": {"level": "ERROR"},
        "bondtrack": {"level": environment.choice("BONDTRACK_LOG_LEVEL", ["INFO", "WARNING"], "WARNING")},
    },
}
