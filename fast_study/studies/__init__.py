"""Studies, sites, roles and instrument versions."""
