"""What a result shows, as frozen facts. The chapter, the terminal, the app and Python all show these."""
