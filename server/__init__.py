"""What the panels stand on: settings, storage, fits, uploads and background jobs."""

from server.errors import Expired, OverLimit, Unavailable
from server.fitting.fits import Fit
from server.jobs.handle import Job
from server.services import Services
from server.settings import Settings
from server.storage.uploads import UploadedFile

__all__ = ["Expired", "Fit", "Job", "OverLimit", "Services", "Settings", "Unavailable", "UploadedFile"]
