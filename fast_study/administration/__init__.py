"""The admin's pages: users, roles, sites and codes."""
