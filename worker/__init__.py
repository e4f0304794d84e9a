"""Job kinds, the Redis store and the Celery workers."""
