"""The analysis of the method `sampling`, by Farhadi, Gilbert and Hajiaghayi."""
