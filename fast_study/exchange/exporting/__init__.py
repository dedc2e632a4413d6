"""Records out, as tables, CDISC ODM or FHIR. See docs/exchange.md."""
