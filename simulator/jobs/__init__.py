"""Slow work, done outside requests. django-tasks queues each attempt, and this package adds
what it lacks: status, progress, timeouts, retries, and recovery from a killed worker."""

from simulator.jobs.attempts import Attempt, Cancelled, Failed, NotYet
from simulator.jobs.kinds import Kind, Lane, job

__all__ = ["Attempt", "Cancelled", "Failed", "Kind", "Lane", "NotYet", "job"]
