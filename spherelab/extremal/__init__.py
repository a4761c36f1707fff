"""How flat a kernel of given support can be."""
