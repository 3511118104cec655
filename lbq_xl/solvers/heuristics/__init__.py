"""Methods that find and improve plans."""
