"""Running the service: start-up, health, backup and restore."""
