"""From plots and fields to finished files: `viz` draws them, and `io` keeps them."""
