"""Wright's joint curves of paid and incurred."""
