"""Readers and writers of files. Each writer fills a path; `files.atomic_write` makes that safe."""

# These let `verify_certificate` and `study` take a path.
from spherelab.io import certificates, study_folder  # noqa: F401
