"""The pages for drafts and for the definition in force."""
