"""The patient's own screens, on the clinic's tablet or by personal link."""
