"""Background jobs: admitting, running and cancelling them, on threads or on Celery workers."""
