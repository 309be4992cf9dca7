"""What an encoded problem offers, written for any objective."""
