"""From one recording to its features. This runs in a worker, and sees no other recording."""
