"""From plots and fields to finished pictures, movies and web pages."""
