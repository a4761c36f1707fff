"""From results to pictures. Nothing here knows of views, and this file loads no library."""
