"""Encrypted backups that restore into either database, under this release or a later one."""
