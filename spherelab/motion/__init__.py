"""Jump diffusions, and the compact part of a Lévy process. Arafat (2017), chapter 4."""
