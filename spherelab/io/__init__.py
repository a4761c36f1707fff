"""Readers and writers of files. Each writer fills a path; `files.whole` makes that safe."""
