"""Celery, the queues, and the processes that compute and watch over jobs."""
