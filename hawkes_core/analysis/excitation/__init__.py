"""What follows what, by a set of fits. The app, the command and the report all tell it from here."""
