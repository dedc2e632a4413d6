"""What a questionnaire and a study are: definitions, their checks, and scoring."""
