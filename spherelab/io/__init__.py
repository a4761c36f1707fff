"""Readers and writers of files. Each writer fills a path; `files.atomic_write` makes that safe."""
