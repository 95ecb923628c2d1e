"""How a cohort was recorded: its set-ups, its mains hum, and what datasets share."""
