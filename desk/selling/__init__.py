"""What a seller does with a contract: propose it, sell it, move it on, and renew or copy it."""
